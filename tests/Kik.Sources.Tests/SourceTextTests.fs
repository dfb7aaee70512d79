module Kik.Sources.Tests.SourceTextTests

open System
open System.Text
open Expecto
open Kik.Sources
open KikLang

let private decode (bytes: byte array) =
    SourceText.Decode("a.kik", ReadOnlySpan bytes)

let private sample = "let T = 3 µs # café\nqubits a\n"

let private encodings = [
    "UTF-8", Encoding.UTF8
    "UTF-16 little-endian", Encoding.Unicode
    "UTF-16 big-endian", Encoding.BigEndianUnicode
    "Windows-1252", Encoding.Latin1
]

[<Tests>]
let tests =
    testList "source text" [
        for name, encoding in encodings do
            test $"{name} is read with and without a byte-order mark" {
                let bytes = encoding.GetBytes sample
                Expect.equal (decode bytes).Text sample "without"
                Expect.equal (decode (Array.append (encoding.GetPreamble()) bytes)).Text sample "with"
            }

        test "every kind of line end counts as one" {
            let source = SourceText("a.kik", "a\r\nb\rc\nd")
            Expect.equal (source.Locate(source.Text.IndexOf 'd')) (struct (4, 1)) "place"
        }

        test "pasted typography is made plain at the same offsets" {
            let source = SourceText("a.kik", "\u22121\u00A0\u03BCs \u201Cx\u201D")
            Expect.equal source.Plain "-1 µs \"x\"" "plain text"
        }

        test "a binary file is refused" {
            Expect.throwsT<KikException> (fun () -> decode [| 80uy; 75uy; 3uy; 0uy; 9uy |] |> ignore) "refusal"
        }

        test "a path counts from the file that names it" {
            Expect.equal (SourceFiles.Beside("lab/runs/a.kik", "../devices/./b.kik")) "lab/devices/b.kik" "folded"
            Expect.equal (SourceFiles.Beside("a.kik", "../b.kik")) "../b.kik" "above the start"
            Expect.equal (SourceFiles.Beside("/lab/a.kik", "/data/b.kik")) "/data/b.kik" "absolute"
        }

        test "the nearest spelling is offered only when it is near" {
            Expect.equal (Spelling.Nearest("dephasng", [ "damping"; "dephasing" ])) "dephasing" "one letter off"
            Expect.isNull (Spelling.Nearest("banana", [ "damping"; "dephasing" ])) "far from all"
        }
    ]
