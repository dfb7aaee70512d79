/// Seeded stand-ins for a laboratory, and the share of its runs in which a claim holds.
module Kik.Analysis.Tests.Lab

open System
open Expecto
open Kik.Analysis
open MathNet.Numerics.Distributions

let place = InputPlace "counts.csv"

let qubitName = Func<int, string>(fun qubit -> $"q[{qubit}]")

/// The estimate of a lab that runs one circuit after another, for as long as `auto` asks for more.
let internal stopping (data: SurvivalData) =
    let enough =
        seq { Estimator.LowestAutomaticOrder .. data.LastCircuit }
        |> Seq.map data.UpTo
        |> Seq.tryFind (fun taken -> not (Estimator.NeedsMore(taken, 1, Nullable())))

    Estimator.Estimate(defaultArg enough data, 1, Nullable())

/// Draws binomial counts exactly, by inverting a table of their distribution.
let binomial (trials: int64) (chance: float) : Random -> int64 =
    if chance <= 0.0 || chance >= 1.0 then
        fun _ -> if chance >= 1.0 then trials else 0L
    else
        let mean = float trials * chance
        let reach = 7.0 * sqrt (mean * (1.0 - chance)) + 12.0
        let first = max 0 (int (mean - reach))
        let last = min (int trials) (int (mean + reach))
        let below = Array.create (last - first + 1) 0.0
        let mutable share = exp (Binomial.PMFLn(chance, int trials, first))
        let mutable total = 0.0

        for count in first..last do
            total <- total + share
            below[count - first] <- total

            share <-
                share * (float trials - float count) / float (count + 1) * chance
                / (1.0 - chance)

        fun random -> int64 (min last (first + ~~~(Array.BinarySearch(below, random.NextDouble()))))

/// Runs each circuit with its number of shots.
let counting (shots: int64 seq) (survival: float seq) : Random -> SurvivalData =
    let circuits =
        Seq.map2 (fun trials chance -> trials, binomial trials chance) shots survival
        |> Array.ofSeq

    fun random ->
        SurvivalData.Of(
            circuits
            |> Array.map (fun (trials, draw) -> Reading.Counted(trials, draw random))
        )

let equalShots (shots: int64) = Seq.initInfinite (fun _ -> shots)

let exactly (survival: float seq) =
    SurvivalData.Of(survival |> Seq.map Reading.Exact)

/// A qubit that dephases with `infidelity` in each half of a cycle, and turns by `angle` in each cycle.
let survivalAfter (first: float) (infidelity: float) (angle: float) (cycles: float) =
    first * (1.0 + exp (-4.0 * infidelity * cycles) * cos (angle * cycles)) / 2.0

let decay first infidelity angle last = [| for k in 0..last -> survivalAfter first infidelity angle (float k) |]

/// Shots of qubits that are read by `detectors`, from the chance of each true bit string.
let reading (detectors: Detector list) (shots: int64) (chances: float array) : Random -> ShotTable =
    let readAs truth seen =
        detectors
        |> List.mapi (fun qubit detector ->
            let isOne = (truth >>> qubit) &&& 1 = 1

            let wrong =
                if isOne then
                    detector.ZeroGivenOne
                else
                    detector.OneGivenZero

            if ((truth ^^^ seen) >>> qubit) &&& 1 = 1 then
                wrong
            else
                1.0 - wrong)
        |> List.reduce (*)

    let seenChances =
        Array.init chances.Length (fun seen ->
            chances |> Array.mapi (fun truth p -> p * readAs truth seen) |> Array.sum)

    fun random ->
        let table = ShotTable detectors.Length
        let mutable chanceLeft = 1.0

        for seen in 0 .. chances.Length - 1 do
            let chance =
                if seen = chances.Length - 1 then
                    1.0
                else
                    seenChances[seen] / chanceLeft

            table.Add(ReadOnlySpan [| uint64 seen |], binomial (shots - table.Shots) chance random)
            chanceLeft <- chanceLeft - seenChances[seen]

        table

/// Checks the share of runs in which each claim holds. KIK_SHOW_FIGURES=1 prints the shares.
let expectShares (name: string) (least: float, most: float) (runs: int) (claims: Random -> bool list) =
    let random = Random 2718

    let shares =
        List.init runs (fun _ -> claims random)
        |> List.transpose
        |> List.map (List.averageBy (fun holds -> if holds then 1.0 else 0.0))

    let text =
        shares |> List.map (fun share -> $"{100.0 * share:F1}%%") |> String.concat ", "

    if Environment.GetEnvironmentVariable "KIK_SHOW_FIGURES" = "1" then
        stdout.WriteLine $"{name}: {text} of {runs} runs"

    Expect.all shares (fun share -> least <= share && share <= most) $"{name}: {text} is outside {least} to {most}"

let nominal = 0.93, 0.97

let atLeastNominal = 0.93, 1.0

let mentions (words: string) (sentences: string seq) =
    Expect.exists
        sentences
        (fun sentence -> sentence.Contains words)
        $"""'{words}' in: {String.Join(" | ", sentences)}"""
