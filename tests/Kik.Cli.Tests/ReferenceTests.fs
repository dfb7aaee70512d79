/// Whole runs against values from independent solvers: QuTiP superoperators, and for the larger registers Qiskit Aer,
/// QuEST, Qulacs and a NumPy matrix product state.
module Kik.Cli.Tests.ReferenceTests

open System.IO
open System.Text.Json.Nodes
open Expecto
open Kik.TestSupport

let private fixture name =
    Repository.path $"tests/Kik.Cli.Tests/Fixtures/Reference/{name}"

let private script case =
    let own = fixture $"{case}.kik"
    if File.Exists own then own else Tool.example $"{case}.kik"

let private tolerance case (path: string) (expected: float) =
    match path.Contains ".orders", path.Contains ".bounds" with
    // These depend a little on which shortest circuit plays each Clifford.
    | true, _ when case = "figure2" -> 0.03 * abs expected
    | true, _ -> 1e-7
    | _, true -> 1e-4 * abs expected + 1e-12
    | _ -> 1e-8

let private larger = [
    "ghz",
    "--only fig1a --set n=8 --set etaT=0.02 --set xiT=0.000351 --set cycles=5 --engine dense",
    1e-8,
    [
        1.0
        0.948856806205
        0.836701363011
        0.682135055762
        0.508756414935
        0.341286875613
    ]
    "brickwork", "--set n=10 --engine dense", 1e-8, [ 1.0; 0.967465700441; 0.903084771378 ]
    "ghz",
    "--only fig1a --set n=30 --set etaT=0.003 --set xiT=2e-5 --set cycles=4 --engine chain",
    1e-6,
    [ 1.0; 0.9743247311; 0.925870996; 0.8579296884; 0.7746300442 ]
]

[<Tests>]
let tests =
    testList "reference values" [
        for file in Directory.GetFiles(fixture "", "*.json") |> Array.sort do
            let case = Path.GetFileNameWithoutExtension file |> nonNull

            for experiment in (JsonNode.Parse(File.ReadAllText file) |> nonNull |> Tool.at "experiments").AsArray() do
                let name = (Tool.at "name" (nonNull experiment)).GetValue<string>()

                test $"{case} gives those of {name}" {
                    Tool.json [ "run"; script case; "--only"; name ]
                    |> Tool.at "experiments/0"
                    |> JsonMatch.holds (tolerance case) name experiment
                }

        for case, flags, allowed, survival in larger do
            test $"{case} gives those for {flags.Replace('.', ',')}" {
                let result = Tool.json [ "run"; script case; "--no-exact"; yield! flags.Split ' ' ]

                let found =
                    (Tool.at "experiments/0/points/0/survival" result).AsArray().GetValues<float>()

                Close.numbers allowed found survival "survival"
            }
    ]
