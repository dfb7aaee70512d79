/// Runs Expecto tests, ends on one line of counts, and fails when no test ran.
module Kik.TestSupport.Runner

open System.Reflection
open Expecto
open Expecto.Impl

let run (assemblies: Assembly list) (arguments: string array) =
    let finished = ref None

    let printer =
        TestPrinters.defaultPrinter
        |> TestPrinters.withSummary (fun _ summary -> async { finished.Value <- Some summary })

    let testsOf (assembly: Assembly) =
        testFromAssembly assembly
        |> Option.defaultWith (fun () -> failwith $"{assembly.FullName} holds no tests")

    let tests = TestList(List.map testsOf assemblies, Normal)
    let exitCode = runTestsWithCLIArgs [ Printer printer; No_Spinner ] arguments tests

    match finished.Value with
    | None -> exitCode
    | Some summary ->
        let passed = summary.passed.Length
        let failed = summary.failed.Length + summary.errored.Length

        let skipped =
            if summary.ignored.IsEmpty then
                ""
            else
                $", {summary.ignored.Length} skipped"
        // Expecto leaves a colour code after its last line, and the counts must stand alone.
        stdout.WriteLine()
        // Expecto replaces Console.Out with a buffered writer, so flush it by hand.
        stdout.WriteLine $"{passed} passed, {failed} failed{skipped}"
        stdout.Flush()
        if passed = 0 then 1 else exitCode
