module Kik.Analysis.Tests.ReadoutMitigationTests

open System
open Expecto
open KikLang
open Kik.Analysis
open Kik.Analysis.Tests.Lab
open Kik.TestSupport
open MathNet.Numerics.LinearAlgebra

let private table width (rows: (uint64 list * int64) list) =
    let shots = ShotTable width

    for words, count in rows do
        shots.Add(ReadOnlySpan(Array.ofList words), count)

    shots

let private known (detectors: Detector list) =
    ReadoutMitigation.Known(Array.ofList detectors, qubitName, place)

let private counts = [ 700L; 60L; 50L; 20L; 90L; 30L; 10L; 40L ]

let private threeQubits =
    table 3 (counts |> List.mapi (fun bits count -> [ uint64 bits ], count))

[<Tests>]
let tests =
    testList "readout mitigation" [
        test "it equals inverting the whole detector matrix" {
            let detectors = [ Detector(0.01, 0.05); Detector(0.1, 0.0); Detector(0.03, 0.2) ]

            let whole =
                detectors
                |> List.map (fun d ->
                    CreateMatrix.DenseOfArray(
                        array2D [
                            [ 1.0 - d.OneGivenZero; d.ZeroGivenOne ]
                            [ d.OneGivenZero; 1.0 - d.ZeroGivenOne ]
                        ]
                    ))
                |> List.reduce (fun low high -> high.KroneckerProduct low)

            let corrected =
                whole.Solve(CreateVector.Dense [| for count in counts -> float count / 1000.0 |])

            Close.number 1e-14 ((known detectors).Read(threeQubits).Value) corrected[0] "R"
        }

        test "qubits past the first word count, and lost shots count as nothing" {
            let detectors =
                List.init 127 (fun qubit ->
                    if qubit = 100 then
                        Detector(0.0, 0.2)
                    else
                        Detector(0.0, 0.0))

            let shots =
                table 127 [ [ 0UL; 0UL ], 60L; [ 0UL; 1UL <<< 36 ], 20L; [ 1UL; 0UL ], 10L ]

            shots.AddLost 10L
            Close.number 1e-15 ((known detectors).Read(shots).Value) (0.6 - 0.2 * 0.25) "R"
        }

        test "the derivatives by the detectors match finite differences, also where an error is 0" {
            let calibrated (wrong: int64 array) =
                let circuit (part: int64 array) = CalibrationCircuit(100_000_000L, part)
                ReadoutMitigation.Calibrated(circuit wrong[..2], circuit wrong[3..], qubitName, place).Read threeQubits

            let wrong = [| 1_000_000L; 0L; 3_000_000L; 5_000_000L; 0L; 20_000_000L |]
            let at = calibrated wrong

            let differences = [
                for i in 0..5 -> ((calibrated (Array.updateAt i (wrong[i] + 1L) wrong)).Value - at.Value) * 1e8
            ]

            Close.numbers 1e-6 at.Slopes differences "slopes"
        }

        test "qubits that err together in the calibration widen the error bar" {
            let varianceWith zeros =
                let ones = table 2 [ [ 3UL ], 10000L ]
                let mitigation = ReadoutMitigation.Calibrated(table 2 zeros, ones, qubitName, place)

                let covariance =
                    mitigation.Covariance [| mitigation.Read(table 2 [ [ 0UL ], 100L ]) |]

                Array2D.get (nonNull covariance) 0 0

            let together = varianceWith [ [ 0UL ], 9000L; [ 3UL ], 1000L ]

            let apart =
                varianceWith [ [ 0UL ], 8100L; [ 1UL ], 900L; [ 2UL ], 900L; [ 3UL ], 100L ]

            Close.number 1e-4 (together / apart) 2.0 "ratio of variances"
        }

        test "a detector that says nothing is refused by its qubit" {
            let found =
                Inputs.refusal (fun () -> known [ Detector(0.01, 0.02); Detector(1.0, 0.0); Detector(0.49, 0.5) ])

            Expect.equal found.Code "singular-readout" "code"
            mentions "q[1], with P(1|0) = 1.00" [ found.Message ]
            mentions "q[2]" [ found.Message ]
            Expect.isFalse (found.Message.Contains "q[0]") "the sound qubit"
        }

        test "a contrast within the calibration's own noise is refused" {
            let circuit wrong = CalibrationCircuit(100L, [ wrong ])

            let found =
                Inputs.refusal (fun () -> ReadoutMitigation.Calibrated(circuit 44L, circuit 45L, qubitName, place))

            mentions "more shots" [ nonNull found.Hint ]
        }

        test "a gain that would overflow is refused" {
            let found =
                Inputs.refusal (fun () -> known (List.replicate 10000 (Detector(0.2, 0.2))))

            Expect.equal found.Code "readout-too-noisy" "code"
        }
    ]
