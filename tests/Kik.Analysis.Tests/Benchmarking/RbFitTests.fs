module Kik.Analysis.Tests.RbFitTests

open System
open Expecto
open KikLang
open Kik.Analysis
open Kik.Analysis.Tests.Lab
open Kik.TestSupport

let private lengths = [ 3L..30L..303L ]

let private curve alpha asymptote (length: int64) =
    (0.98 - asymptote) * alpha ** float length + asymptote

let private exact lengths (survival: int64 -> float) = [
    for length in lengths -> RbSequence(length, Reading.Exact(survival length))
]

let private counted shots (rows: (int64 * int64) list) = [
    for length, survived in rows -> RbSequence(length, Reading.Counted(shots, survived))
]

let private analyze (standard: RbSequence list) = RbFit.Analyze(2, standard, null)

/// Sequences that scatter in proportion to their errors, to either side by `scatter` of them.
let private sequences lengths samples shots scatter alpha asymptote : Random -> RbSequence list =
    let draws = [
        for length in lengths ->
            let mean = curve alpha asymptote length

            length,
            [|
                for side in -3.0 .. 3.0 -> binomial shots (mean + side / 2.0 * scatter * (0.98 - mean))
            |]
    ]

    fun random -> [
        for length, draw in draws do
            for _ in 1..samples -> RbSequence(length, Reading.Counted(shots, draw[random.Next 7] random))
    ]

let private coverage name range lengths samples shots scatter asymptote =
    test name {
        let standard = sequences lengths samples shots scatter 0.99 asymptote
        let interleaved = sequences lengths samples shots scatter (0.99 * 0.996) asymptote

        expectShares name range 1000 (fun random ->
            let result = RbFit.Analyze(2, standard random, interleaved random)

            [
                not result.Failed && (nonNull result.Standard.Fit).Alpha.Interval.Contains 0.99
                not result.Failed && (nonNull result.TargetError).Interval.Contains 0.003
            ])
    }

[<Tests>]
let tests =
    testList "rb fit" [
        test "an exact decay gives back its parameters and error rates" {
            let result =
                RbFit.Analyze(2, exact lengths (curve 0.996 0.27), exact lengths (curve 0.993 0.27))

            let fit = nonNull result.Standard.Fit
            Close.numbers 1e-9 [ fit.Alpha.Value; fit.Amplitude; fit.Asymptote ] [ 0.996; 0.71; 0.27 ] "curve"
            Close.number 1e-9 (fit.At 50.0) (curve 0.996 0.27 50L) "a point of the curve"
            Close.number 1e-10 (nonNull result.AverageError).Value 0.003 "r_average"
            Close.number 1e-10 (nonNull result.TargetError).Value (0.75 * (1.0 - 0.993 / 0.996)) "r"
        }

        test "through two lengths with a fixed asymptote, alpha and its error have a closed form" {
            let result =
                RbFit.Analyze(1, counted 100000L [ 1L, 90000L; 101L, 60000L ], null, 0.5)

            let fit = nonNull result.Standard.Fit
            let alpha = 0.25 ** 0.01
            Close.number 1e-12 fit.Alpha.Value alpha "alpha"

            Close.number
                1e-11
                fit.Alpha.StandardError
                (alpha / 100.0 * sqrt ((0.09 / 0.16 + 0.24 / 0.01) / 1e5))
                "error"
        }

        test "a negative r is kept, with a warning" {
            let result =
                RbFit.Analyze(2, exact lengths (curve 0.99 0.25), exact lengths (curve 0.992 0.25))

            Close.number 1e-10 (nonNull result.TargetError).Value (0.75 * (1.0 - 0.992 / 0.99)) "r"
            mentions "is negative" result.Warnings
        }

        test "Cliffords too good to decay still give the target's error" {
            let flat = counted 1000L [ 1L, 978L; 50L, 981L; 100L, 977L; 200L, 982L ]
            let result = RbFit.Analyze(2, flat, exact lengths (curve 0.996 0.25))
            Close.number 3e-5 (nonNull result.TargetError).Value 0.003 "r"
            Expect.isTrue ((nonNull result.AverageError).Interval.Contains 0.0) "r_average"
        }

        test "a shallow decay is fitted with the asymptote 1/d, and says so" {
            let result =
                analyze (sequences [ 2L; 8L; 16L; 32L ] 10 200L 0.1 0.998 0.25 (Random 1))

            Expect.isTrue (nonNull result.Standard.Fit).AsymptoteIsFixed "fixed"
            mentions "1/d = 0.250" result.Warnings
        }

        test "two exponentials are called a poor fit" {
            let mixed length =
                (curve 0.95 0.25 length + curve 0.997 0.25 length) / 2.0

            let result =
                analyze (counted 100000L [ for length in lengths -> length, int64 (1e5 * mixed length) ])

            Expect.isGreaterThan (nonNull result.Standard.Fit).ReducedChiSquare.Value 10.0 "misfit"
            mentions "poorly" result.Warnings
        }

        for name, data, reason in
            [
                "no data", [], "at least 3"
                "two lengths", exact [ 1L; 50L ] (curve 0.99 0.25), "at least 3"
                "no decay", exact lengths (fun _ -> 1.0), "does not fall"
                "a rise", exact lengths (fun length -> 0.7 + float length / 1e4), "does not fall"
                "a flat line with noise", counted 1000L [ 1L, 960L; 20L, 948L; 40L, 957L; 80L, 951L ], "does not fall"
                "a decay that is over", counted 1000L [ 100L, 251L; 200L, 246L; 300L, 255L ], "shorter sequences"
                "a decay within the first step", counted 1000L [ 1L, 950L; 200L, 249L; 400L, 255L; 600L, 246L ], ""
                "a zigzag", counted 1000L [ 1L, 900L; 10L, 300L; 20L, 950L; 30L, 200L; 40L, 800L ], ""
            ] do
            test $"{name} is reported as a failed fit" {
                let result = analyze data
                Expect.isTrue result.Failed "failed"
                Expect.isNull result.AverageError "no error rate"
                mentions "failed" result.Warnings
                mentions reason [ nonNull result.Standard.Failure ]
            }

        coverage "RB, 20 sequences of 500 shots, B = 0.3" nominal lengths 20 500L 0.1 0.3
        coverage "RB, 4 sequences that scatter widely" nominal lengths 4 5000L 0.1 0.25
        coverage "RB, a shallow decay" nominal [ 2L; 8L; 16L; 24L ] 16 100L 0.1 0.25
        coverage "RB, one row for each length" atLeastNominal lengths 1 2000L 0.0 0.25
    ]
