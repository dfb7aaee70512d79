module Kik.Dsl.Tests.DiagnosticTests

open Expecto
open Kik.Dsl.Tests.InMemory
open Kik.TestSupport

let private snapshot (name: string) =
    Snapshot.matches $"tests/Kik.Dsl.Tests/Snapshots/{name}.snap"

[<Tests>]
let tests =
    testList "diagnostics" [
        for group, mistakes in Mistakes.groups do
            test $"each mistake of {group} is reported once, as recorded" {
                let reports = mistakes |> List.map (fun mistake -> mistake, errorsOf mistake.Run)

                reports
                |> List.map (fun (mistake, errors) ->
                    mistake.Shown + "\n---\n" + String.concat "\n" (List.map string errors) + "\n")
                |> String.concat "\n==========\n"
                |> snapshot group

                for mistake, errors in reports do
                    Expect.equal [ for error in errors -> error.Code ] [ mistake.Code ] mistake.Shown
                    Expect.isNotNull errors.Head.Hint $"a way out of {mistake.Shown}"
            }

        test "independent mistakes of every stage come in the order of their lines" {
            let text =
                "qubits a\nlet x = sin(1 s)\nlet y = 2 ** 2\n"
                + "circuit c { CNOT a, a; rx(x + y) a; CNOT a, a }\nlet z = (1"

            let found =
                errorsOf (fun () -> load text)
                |> List.map (fun error -> error.Line.Value, error.Code)

            Expect.equal
                found
                [
                    2, "wrong-unit"
                    3, "syntax"
                    4, "unknown-name"
                    4, "unknown-name"
                    5, "unclosed-bracket"
                ]
                "errors"
        }

        test "a definition that hides a param is warned of, unless it builds on it" {
            (load "param phi = 1\nlet phi = 2\nparam n = 1\nlet n = n + 1").Program.Warnings
            |> Seq.exactlyOne
            |> string
            |> (fun text -> text + "\n")
            |> snapshot "warning"
        }
    ]
