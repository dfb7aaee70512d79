module Kik.Experiments.Tests.OneStateTests

open System.IO
open Expecto
open Kik.Experiments
open Kik.TestSupport
open KikLang

let private estimate (options: RunOptions) (text: string) =
    (KikProgram.Compile text).Run(options).Estimates[0]

let private plainly = estimate (RunOptions())

/// A qubit in |1⟩ that decays by `rate` in each of K and K_I.
let private decay (rate: float) device settings =
    $"qubits a\ndevice {{ {device} }}\nestimate e {{ target = noise {rate} * damping(a); prepare = x a; {settings} }}"

let private flips = "readout flips(a, 0.02, 0.05)"

let private example name =
    File.ReadAllText(Repository.path $"examples/{name}.kik")

let private misses = [
    MissCause.LowOrder, example "ghz", RunOptions(Only = "fig1b", Order = 1)
    MissCause.ReplayedGates, example "inversion", RunOptions(Only = "by_gates")
    MissCause.Spam, decay 0.01 "readout flips(a, 0.1, 0.1)" "", RunOptions()
    MissCause.StrongNoise, decay 0.25 "" "", RunOptions()
    MissCause.Sampling, decay 0.001 "" "order = 3; shots = 200", RunOptions()
]

[<Tests>]
let tests =
    testList "an estimate on one state" [
        test "follows the closed form of damping" {
            let result = plainly (decay 0.01 "" "order = 6; stride = 3")
            Close.numbers 1e-13 result.Survival [ for k in 0..6 -> exp (-0.06 * float k) ] "survival"
            Close.number 1e-9 result.Infidelity 0.01 "the estimate"
            Close.number 1e-9 result.Estimate.Resummed.Value (1.0 - exp -0.01) "resummed"

            let exact = nonNull result.Exact
            let expected = [ 1.0 - exp -0.01; 1.0 - exp -0.01; 0.01 ]
            Close.numbers 1e-13 [ exact.Incoherent; exact.Total; exact.FirstOrder.Value ] expected "exact values"
        }

        test "loses the readout's contrast, which mitigation restores" {
            Close.number 1e-9 (plainly (decay 0.01 flips "order = 5")).Infidelity 0.0093 "raw"
            Close.number 1e-9 (plainly (decay 0.01 flips "order = 5; readout = mitigated")).Infidelity 0.01 "mitigated"
        }

        test "stops raising its order once the estimate has settled" {
            let result = plainly (decay 0.01 "" "")
            Expect.equal (result.Estimate.Order, result.Survival.Count) (3, 4) "order and circuits"
            Expect.isEmpty result.Warnings "warnings"
        }

        for readout, order, expected in [ "raw", "3", 0.0093; "mitigated", "3", 0.01; "raw", "auto", 0.0093 ] do
            test $"has intervals that cover the true value 93 to 97 times in 100: {readout}, order {order}" {
                let settings =
                    $"order = {order}; shots = 4000; readout = {readout}; sweep repetition = 1 .. 2000"

                let points =
                    KikProgram
                        .Compile("param repetition = 0\n" + decay 0.01 flips settings)
                        .Run(RunOptions(Exact = false))

                let covered =
                    points.Estimates
                    |> Seq.filter (fun point -> (nonNull point.Estimate.Interval).Contains expected)

                Close.number 0.02 (float (Seq.length covered) / 2000.0) 0.95 "coverage"
            }

        test "depends on its seed, and not on the experiments beside it" {
            let text = decay 0.01 "" "shots = 1000; order = 3"

            let survival options source =
                List.ofSeq (estimate options source).Survival

            let alone = survival (RunOptions()) text

            let second =
                text.Replace("estimate e", "estimate d { target = x a; shots = 9 }\nestimate e")

            Expect.equal (survival (RunOptions(Only = "e")) second) alone "after another experiment"
            Expect.notEqual (survival (RunOptions(Seed = 1L)) text) alone "with another seed"
        }

        for cause, text, options in misses do
            test $"blames a miss on {MissCauses.Name cause} where that is the cause" {
                let result = estimate options text
                Expect.equal (List.ofSeq result.MissCauses) [ cause ] "causes"
                Expect.exists result.Warnings _.Contains("the exact value of") "a warning"
            }

        test "of an ideal circuit is 0, and blames nothing" {
            let result = plainly "qubits a, b\nestimate e { target = { h a; t a; cx a, b } }"
            Close.number 1e-14 result.Infidelity 0.0 "the estimate"
            Expect.isEmpty result.MissCauses "causes"
        }
    ]
