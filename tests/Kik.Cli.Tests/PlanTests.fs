module Kik.Cli.Tests.PlanTests

open Expecto
open Kik.TestSupport

let private plan (flags: string list) =
    [ "plan"; Tool.example "ghz.kik"; "--only"; "fig1a" ] @ flags

let private point flags =
    Tool.json (plan flags) |> Tool.at "experiments/0/points/0"

[<Tests>]
let tests =
    testList "plan" [
        test "the docs show what it prints" {
            let docs = System.IO.File.ReadAllText(Repository.path "docs/statistics.md")
            Expect.stringContains docs (Tool.output (plan [ "--precision"; "5%" ])) "docs/statistics.md"
        }

        test "a precision below the bias is an answer, which the resummed value can change" {
            let isReachable flags =
                (point ([ "--precision"; "2%" ] @ flags) |> Tool.at "reachable").GetValue<bool>()

            Expect.equal (isReachable [], isReachable [ "--resummed" ]) (false, true) "plain and resummed"
        }

        test "a precision that is no share is wrong usage" {
            for precision in [ "0"; "5"; "-1%"; "NaN" ] do
                Expect.equal (Tool.run (plan [ "--precision"; precision ])).Code 2 precision
        }
    ]
