module Kik.Runtime.Tests.TrajectoryTests

open System.Collections.Immutable
open Expecto
open FsCheck.FSharp
open Kik.Runtime
open Kik.Runtime.Tests.Models
open Kik.Runtime.Tests.Registers
open Kik.Runtime.Trajectories
open Kik.TestSupport

let private weights = [| 0.75; -1.0; 0.25 |]

let private jobOf (readout: QubitOperator list) (preparation: Circuit) (target: Circuit) =
    SurvivalJob(preparation, target.Then(pulseInverse target), 1, pulseInverse preparation, readout.ToImmutableArray())

let private perfect qubitCount =
    List.replicate qubitCount QubitOperator.Ground

let private skewed qubitCount =
    QubitOperator(0.5, 0.1, -0.2, 0.4)
    :: List.replicate (qubitCount - 1) (QubitOperator(0.52, 0.0, 0.0, 0.45))

let private exactly (job: SurvivalJob) =
    let propagators = Propagators()
    let observable = product [ for o in job.Observable -> [ o.I; o.X; o.Y; o.Z ] ]

    let cycles state =
        List.fold (fun state _ -> evolve job.Cycle propagators state) state [ 1 .. job.Stride ]

    List.scan (fun state _ -> cycles state) (evolve job.Preparation propagators (ground job.QubitCount)) [ 1..2 ]
    |> List.map (fun state -> observable.DotProduct(evolve job.Unpreparation propagators state))

/// How many standard errors a weighted sum of the sampled values is from that of the exact ones.
let private miss (means: float[], covariance: float[,]) (exact: float list) (factors: float[]) =
    let variance =
        List.sum [
            for k in 0..2 do
                for l in 0..2 -> factors[k] * factors[l] * covariance[k, l]
        ]

    List.sum [ for k in 0..2 -> factors[k] * (means[k] - exact[k]) ]
    / (sqrt (max variance 0.0) + 1e-10)

let private pathOf job =
    MainPath(job, (fun strata -> strata.Circuits < 3), RunContext(Memory = 1e9))

let private run (path: MainPath) (seed: int64) (first: int64) (batches: int) =
    path.Run(path.Strata.Quotas(weights, 24), first, batches, RandomStream seed, RunContext())

let private sample (path: MainPath) (seed: int64) (batches: int) =
    let struct (means, covariance) = path.Strata.Combine(run path seed 0L batches)
    means, covariance

let private expectAgreement (batches: int) (job: SurvivalJob) =
    let sampled, exact = sample (pathOf job) 1L batches, exactly job

    for factors in [ weights; [| 1.0; 0.0; 0.0 |]; [| 0.0; 1.0; 0.0 |]; [| 0.0; 0.0; 1.0 |] ] do
        Close.number 4.0 (miss sampled exact factors) 0.0 "standard errors"

let private chain (qubitCount: int) (rate: float) =
    let noise = [ damping (number rate) 0; damping (number rate) 1; flip (number rate) "IZ" ]

    let pulse =
        timed 2 1.0 ([ drive (number 0.7) "ZX"; drive (number 0.5) "YI" ] @ noise)

    circuit [ for qubit in 0 .. qubitCount - 2 -> step [ qubit; qubit + 1 ] pulse ]

[<Tests>]
let tests =
    testList "trajectories" [
        Seeded.property
            "they are unbiased under noise so strong that steps hold several jumps"
            4
            (Gen.two (anyCircuit 3 3 0.4 3))
            (fun (start, target) -> expectAgreement 120 (jobOf (skewed 3) start target))

        Seeded.property "they are unbiased under weak noise" 5 (Gen.two (anyCircuit 4 2 0.01 4)) (fun (start, target) ->
            expectAgreement 60 (jobOf (perfect 4) start target))

        Seeded.property
            "they are unbiased in wide steps"
            2
            (Gen.zip (anyCircuit 4 2 0.05 3) (anyGenerator 4 false 0.5))
            (fun (start, wide) ->
                expectAgreement 60 (jobOf (skewed 4) start (widened 4 4 (circuit [ step [ 2; 0; 3; 1 ] wide ]))))

        Seeded.property
            "a shaped wide step agrees with the small one that it holds"
            1
            (anyGenerator 2 true 0.5)
            (fun small ->
                let target = circuit [ step [ 0; 1 ] small ]
                let wide = pathOf (jobOf (perfect 4) Circuit.Empty (widened 4 4 target))

                Close.number
                    4.0
                    (miss (sample wide 1L 12) (exactly (jobOf (perfect 4) Circuit.Empty target)) weights)
                    0.0
                    "standard errors")

        test "a stride repeats the cycle" {
            let job = jobOf (perfect 3) Circuit.Empty (chain 3 0.004)
            expectAgreement 100 (SurvivalJob(job.Preparation, job.Cycle, 5, job.Unpreparation, job.Observable))
        }

        test "with losses alone there is nothing to sample" {
            let leaky =
                timed 2 1.0 [ drive Signal.One "XY"; jump false (scaled 0.2 t) (lower 1) ]

            let job = jobOf (skewed 2) Circuit.Empty (circuit [ step [ 0; 1 ] leaky ])
            let path = pathOf job
            Close.numbers 1e-10 (fst (sample path 0L 1)) (exactly job) "survival"
            Expect.isTrue path.Strata.IsExact "exact"
        }

        test "error bars hold with few runs, where the runs that matter are rare" {
            for rate in [ 0.001; 0.02 ] do
                let job = jobOf (perfect 4) (chain 4 rate) (chain 4 rate)
                let path, exact = pathOf job, exactly job
                let misses = [ for seed in 1L .. 100L -> abs (miss (sample path seed 4) exact weights) ]
                Expect.isLessThan (misses |> List.filter (fun z -> z > 1.96)).Length 9 "outside the 95% interval"
        }

        test "a batch depends only on its number" {
            let path = pathOf (jobOf (skewed 4) (chain 4 0.05) (chain 4 0.05))
            let run = run path 7L
            let apart = run 1L 1
            apart.Add(run 0L 1)
            Close.numbers 1e-14 apart.Numbers (run 0L 2).Numbers "sums"
            Expect.notEqual (run 0L 1).Numbers (run 1L 1).Numbers "batches differ"
        }

        test "vectors that do not fit are refused before they are allocated" {
            let job = jobOf (perfect 30) Circuit.Empty (chain 30 0.01)
            Expect.throwsT<EngineLimitException> (fun () -> pathOf job |> ignore) "refused"
        }
    ]
