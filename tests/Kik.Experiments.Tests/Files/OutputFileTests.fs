module Kik.Experiments.Tests.OutputFileTests

open System.IO
open Expecto
open Kik.Experiments
open Kik.TestSupport

[<Tests>]
let tests =
    testList "output files" [
        test "a write that fails leaves the earlier file, and nothing else" {
            Repository.withScratchFolder (fun folder ->
                let path = Path.Combine(folder, "report.html")
                OutputFile.WriteText(path, "earlier")

                let failing (stream: Stream) =
                    stream.WriteByte 1uy
                    raise (IOException "No space left on device")

                let refusal = Inputs.refusal (fun () -> OutputFile.Write(path, failing))
                Expect.stringContains refusal.Message "No space left" "the cause"
                Expect.equal (Directory.GetFiles folder) [| path |] "no draft"
                Expect.equal (File.ReadAllText path) "earlier" "the earlier text")
        }

        test "a link is written through, not replaced" {
            Repository.withScratchFolder (fun folder ->
                let target = Path.Combine(folder, "target")
                let link = File.CreateSymbolicLink(Path.Combine(folder, "link"), target).FullName
                OutputFile.WriteText(link, "text")
                Expect.equal (File.ReadAllText target) "text" "the target")
        }
    ]
