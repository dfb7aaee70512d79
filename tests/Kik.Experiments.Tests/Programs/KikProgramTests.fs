module Kik.Experiments.Tests.KikProgramTests

open System
open System.Collections.Concurrent
open System.Globalization
open System.Threading
open Expecto
open Kik.TestSupport
open KikLang

let private ghz = lazy (KikProgram.Load(Repository.path "examples/ghz.kik"))

let private fig1a = RunOptions(Only = "fig1a")

let private listener action = {
    new IProgress<float> with
        member _.Report share = action share
}

[<Tests>]
let tests =
    testList "the library" [
        test "gives diagnostics as data" {
            let found =
                KikProgram.Check("qubits a\ncircuit c { cx a, a }", null, "mine.kik")
                |> Seq.exactlyOne

            Expect.equal (found.Severity, found.File, found.Line) (Severity.Error, "mine.kik", Nullable 2) "the place"
        }

        test "finds a readout that cannot be mitigated without running" {
            let codes (readout: string) =
                KikProgram.Check(
                    "qubits a\nparam p = 0.1\ndevice { readout flips(a, p, p) }\n"
                    + $"estimate e {{ target = x a; readout = {readout}; sweep p = [0.1, 0.5] }}"
                )
                |> Seq.map _.Code
                |> List.ofSeq

            Expect.equal (codes "mitigated") [ "singular-readout" ] "mitigated"
            Expect.isEmpty (codes "raw") "raw"
        }

        test "finds too many qubits for random Cliffords without running" {
            let found =
                KikProgram.Check "qubits q[201]\nestimate e { target = x q; prepare = cliffords(2) }"

            Expect.stringContains (Seq.exactlyOne found).Message "200" "the limit"
        }

        test "sets a param on a copy" {
            let larger = ghz.Value.With("n", 6.0).With("xiT", "0.001")
            Expect.equal (larger.Inspect()[0]).Qubits.Count 6 "the copy"
            Expect.equal (ghz.Value.Inspect()[0]).Qubits.Count 5 "the original"
        }

        test "reads files only through the host's resolver" {
            let text = "use \"lab/model.kik\"\nestimate e { target = x a }"

            let served =
                CompileOptions(Resolver = Inputs.resolver [ "lab/model.kik", Inputs.utf8 "qubits a" ])

            Expect.sequenceEqual (KikProgram.Compile(text, served)).Experiments [ "e" ] "served from memory"

            let onDisk = $"""use "{Repository.path "examples/ghz.kik"}" """

            let refusal =
                Inputs.refusal (fun () -> KikProgram.Compile(onDisk, CompileOptions(Resolver = FileResolver.None)))

            Expect.stringContains refusal.Message "switched off" "the disk is out of reach"
        }

        test "reports progress that rises to 1" {
            let shares = ConcurrentQueue()
            ghz.Value.Run(null, listener shares.Enqueue) |> ignore
            Expect.isAscending shares "order"
            Expect.isGreaterThan shares.Count 2 "steps within a point"
            Expect.equal (Seq.last shares) 1.0 "the end"
        }

        test "stops when it is cancelled in the middle of a run" {
            use source = new CancellationTokenSource()

            let run () =
                ghz.Value.With("n", 10.0).Run(fig1a, listener (fun _ -> source.Cancel()), source.Token)
                |> ignore

            Expect.throwsT<OperationCanceledException> run "cancelled"
        }

        test "gives one result to threads that share a program" {
            let shared = KikProgram.Load(Repository.path "examples/shaped.kik")
            let results = Array.Parallel.init 6 (fun _ -> shared.Run().ToJson())
            Expect.allEqual results (KikProgram.Load(Repository.path "examples/shaped.kik").Run().ToJson()) "results"
        }

        test "prints the same under a culture with decimal commas and another minus sign" {
            let print () =
                let program = KikProgram.Load(Repository.path "examples/starter.kik")
                let result = program.Run(RunOptions(Shots = 500L))
                $"{result}{result.ToJson()}{program.Inspect()[0]}"

            let expected = print ()
            let usual = CultureInfo.CurrentCulture
            let foreign = CultureInfo.InvariantCulture.Clone() :?> CultureInfo
            foreign.NumberFormat.NumberDecimalSeparator <- ","
            foreign.NumberFormat.NegativeSign <- "\u2212"

            try
                CultureInfo.CurrentCulture <- foreign
                Expect.equal (print ()) expected "the text"
            finally
                CultureInfo.CurrentCulture <- usual
        }

        test "refuses an option that is out of range" {
            Expect.throwsT<ArgumentException> (fun () -> ghz.Value.Run(RunOptions(Order = 0)) |> ignore) "order 0"
        }

        test "chooses the dense engine for a small register and the chain for a long one" {
            let engineFor (qubits: float) =
                let weak =
                    ghz.Value.With("n", qubits).With("etaT", 0.001).With("xiT", 1e-5).With("cycles", 2.0)

                weak.Run(fig1a).Estimates[0].Engine.Value

            Expect.equal [ engineFor 5.0; engineFor 40.0 ] [ Engine.Dense; Engine.Chain ] "engines"
        }

        test "refuses a run that cannot fit, with the size that it needs" {
            let tight = RunOptions(Engine = Engine.Dense, Memory = (1L <<< 30))
            let refusal = Inputs.refusal (fun () -> ghz.Value.With("n", 18.0).Run tight)
            Expect.isMatch refusal.Message @"needs 5[12]\d(\.\d)? GiB" "8 · 4^18 bytes, and a little to work in"
            Expect.stringContains (nonNull refusal.Hint) "`--engine chain` may fit" "a way out"
        }
    ]
