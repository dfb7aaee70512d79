module Kik.Cli.Tests.ToolTests

open System.IO
open Expecto
open Kik.Cli
open Kik.TestSupport

[<Tests>]
let tests =
    testList "kik" [
        test "every command's help has an example that parses" {
            let root = Tool.commands ()

            for verb in root.Subcommands |> Seq.cast<Verb> do
                Expect.stringContains (Tool.output [ verb.Name; "--help" ]) $"Examples:\n  kik {verb.Name}" verb.Name

                for example in verb.Examples do
                    Expect.isEmpty (root.Parse(example.Substring(example.IndexOf "kik " + 4)).Errors) example
        }

        test "without arguments it shows its help, as wrong usage" {
            let outcome = Tool.run []
            Expect.equal outcome.Code 2 "exit code"
            Expect.stringContains outcome.Out "kik run examples/ghz.kik" "an example"
        }

        test "--version prints the version of the package" {
            let printed = (Tool.spawn "." [] (Tool.command @ [ "--version" ])).Out.Trim()

            Expect.stringContains
                (File.ReadAllText(Repository.path "Directory.Build.props"))
                $"<Version>{printed}<"
                "it"
        }

        test "check lists every mistake, as text and as JSON" {
            Tool.withScript "qubits a\ncircuit c { hh a\n  rx a }" (fun script ->
                let outcome = Tool.run [ "check"; script; "--json" ]
                let result = System.Text.Json.Nodes.JsonNode.Parse outcome.Out |> nonNull
                Expect.equal outcome.Code 1 "exit code"
                Expect.stringContains outcome.Error $"{script}:3:3: error" "the second mistake"
                Expect.equal [ for i in 0..1 -> Tool.numberAt $"diagnostics/{i}/line" result ] [ 2.0; 3.0 ] "lines")
        }

        test "new writes a script that runs, and never overwrites" {
            Repository.withScratchFolder (fun folder ->
                let script = Path.Combine(folder, "mine.kik")
                Tool.output [ "new"; Path.Combine(folder, "mine") ] |> ignore
                Expect.stringContains (Tool.output [ "run"; script ]) "Incoherent infidelity" "the result"
                File.WriteAllText(script, "edited")
                Expect.equal (Tool.run [ "new"; script ]).Code 1 "refused"
                Expect.equal (File.ReadAllText script) "edited" "left as it is")
        }
    ]
