/// These start ranks on this machine only. Without an MPI launcher they are skipped, unless KIK_REQUIRE_MPI is set.
module Kik.Cli.Tests.MpiTests

open System
open System.Diagnostics
open System.IO
open System.Threading
open Expecto

type private Launcher = {
    Program: string
    Flags: string list
    Environment: (string * string) list
}

let private launchers = [
    "MPICH",
    {
        Program = "/usr/bin/mpiexec.mpich"
        Flags = [ "-launcher"; "fork"; "-hosts"; "127.0.0.1"; "-localhost"; "127.0.0.1" ]
        Environment = [ ("UCX_TLS", "self,sm") ]
    }
    "Open MPI",
    {
        Program = "/usr/bin/mpiexec.openmpi"
        Flags = [ "--oversubscribe"; "--bind-to"; "none"; "--host"; "localhost:3" ]
        Environment = [
            "OMPI_MCA_pml", "ob1"
            "OMPI_MCA_btl", "self,vader"
            "OMPI_MCA_oob_tcp_if_include", "lo"
            if Environment.IsPrivilegedProcess then
                "OMPI_ALLOW_RUN_AS_ROOT", "1"
                "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"
        ]
    }
]

let private need launcher =
    if
        not (File.Exists launcher.Program)
        && isNull (Environment.GetEnvironmentVariable "KIK_REQUIRE_MPI")
    then
        skiptest $"{launcher.Program} is not installed"

let private ranks (count: int) script flags =
    [ "-n"; string count ]
    @ Tool.command
    @ [ "run"; script; "--json"; "--mpi" ]
    @ flags

let private launch launcher words =
    Tool.spawn "." launcher.Environment (launcher.Program :: launcher.Flags @ words)

let private plain script flags =
    let outcome = Tool.spawn "." [] (Tool.command @ [ "run"; script; "--json" ] @ flags)
    Expect.equal outcome.Code 0 outcome.Error
    outcome.Out

let private occurrences (part: string) (text: string) = text.Split(part).Length - 1

let private expectOneRefusal (outcome: Tool.Outcome) (message: string) =
    Expect.equal (outcome.Code, outcome.Out) (1, "") $"refused, with {outcome.Error}"
    Expect.equal (occurrences message outcome.Error) 1 $"said once, in {outcome.Error}"

let private testsOf launcher = [
    for name, text, flags in Workloads.all do
        test $"1, 2 and 3 ranks give the JSON of a plain run for {name}" {
            need launcher

            Tool.withScript text (fun script ->
                let expected = plain script flags

                for count in 1..3 do
                    let outcome = launch launcher (ranks count script flags)
                    Expect.equal (outcome.Code, outcome.Out) (0, expected) $"{count} ranks, with {outcome.Error}")
        }

    test "a refusal on every rank is printed once" {
        need launcher

        Tool.withScript "qubits a\nestimate e { target = hh a }" (fun script ->
            expectOneRefusal (launch launcher (ranks 3 script [])) "script.kik:2:23: error")
    }

    test "a refusal on one rank ends them all" {
        need launcher

        Tool.withScript Workloads.sweep (fun script ->
            let beside other = ranks 2 script [] @ [ ":" ] @ other
            expectOneRefusal (launch launcher (beside (ranks 1 (script + ".missing") []))) "there is no such file"
            expectOneRefusal (launch launcher (beside (ranks 1 script [ "--seed"; "9" ]))) "rank 2 has another")
    }

    test "a job that lost a rank resumes on another number of ranks" {
        need launcher

        Tool.withScript (Workloads.sweep.Replace("q[7]", "q[9]")) (fun script ->
            let journal = script + ".journal"
            let flags = [ "--journal"; journal ]
            let pidFile = script + ".pid"
            // The shell notes its own process number, and then becomes rank 1.
            let noted = [ "-n"; "1"; "sh"; "-c"; $"echo $$ > '{pidFile}'; exec \"$@\""; "sh" ]

            let words =
                ranks 1 script flags @ [ ":" ] @ noted @ List.skip 2 (ranks 1 script flags)

            use job =
                Tool.start "." launcher.Environment (launcher.Program :: launcher.Flags @ words)

            let output = job.StandardOutput.ReadToEndAsync()

            while not (job.HasExited || File.Exists journal && FileInfo(journal).Length > 500L) do
                Thread.Sleep 1

            use rank = Process.GetProcessById(int (File.ReadAllText pidFile))
            rank.Kill()
            Expect.isTrue (job.WaitForExit(TimeSpan.FromMinutes 1.0)) "the job ends"
            Expect.notEqual job.ExitCode 0 "it fails"
            Expect.isFalse (output.Result.Contains "kik-result") "it prints no result"
            Expect.equal (launch launcher (ranks 3 script flags)).Out (plain script []) "resumed")
    }
]

[<Tests>]
let tests =
    testList "MPI" [
        for name, launcher in launchers do
            testList name (testsOf launcher)

        test "without a library, --mpi says what to install" {
            let outcome =
                Tool.command @ [ "run"; Tool.example "ghz.kik"; "--mpi" ]
                |> Tool.spawn "." [ ("KIK_MPI_LIBRARY", "libnot-installed.so") ]

            expectOneRefusal outcome "apt install mpich"
        }
    ]
