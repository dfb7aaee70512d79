module Kik.Analysis.Tests.CountsTableTests

open System
open Expecto
open Kik.Analysis.Tests.CountsSamples
open Kik.Sources
open Kik.TestSupport.Inputs

let private countsIn (text: string) = [
    for circuit in readWith (reader (utf8 text)) [ 0; 1 ] -> countsOf circuit.Table
]

let private first, second = Map [ 0UL, 5L; 1UL, 1L ], Map [ 0UL, 4L; 2UL, 2L ]

let private forms = [
    "units", "circuit,bitstring,count\n-,-,[shots]\na,00,5\na,01,1\nb,00,4\nb,10,2"
    "a total", "circuit,bitstring,count\na,00,5\na,01,1\nb,00,4\nb,10,2\nTotal,,12"
    "subtotals", "circuit,bitstring,count\na,00,5\na,01,1\na,Sum,6\nb,00,4\nb,10,2\nb,Sum,6\n,Grand total,12"
    "a total under each circuit", "bitstring,a,b\n00,5,4\n01,1,0\n10,0,2\nTotal,6,6"
    "the unnamed index of a data frame", ",a,b\n00,5.0,4.0\n01,1.0,\n10,,2.0"
    "percentages beside", "circuit,bitstring,count (%),count\na,00,83,5\na,01,17,1\nb,00,67,4\nb,10,33,2"
]

let private refusals = [
    "a total that is not the sum", "bitstring,count\n00,5\n01,1\nTotal,7", "invalid-outcome"
    "a row for the other outcomes", "bitstring,count\n00,3\nother,3", "invalid-outcome"
    "an index that numbers its rows", ",a,b\n0,5,4\n1,1,2", "no-counts"
    "percentages for counts", "bitstring,count (%)\n00,90\n01,10", "scaled-column"
    "a unit that scales the counts", "bitstring,count\n,%\n00,90\n01,10", "scaled-column"
]

// A wide column of notes makes the file long with few rows.
let private note = String('n', 1000)
let private repeats = LongTable.ShortestFile / (3 * note.Length) + 1

let private longTable (last: string) =
    "Run 7\r\n\r\nnote;Circuit;bitstring\r\n"
    + String.replicate repeats $"{note};a;'01'\r\n\"{note}\"; b ;\"10\"\r\n\r\n{note};a;00\r\n"
    + last

[<Tests>]
let tests =
    testList "counts tables" [
        for name, text in forms do
            test $"a table with {name} gives the counts alone" {
                Expect.equal (countsIn text) [ first; second ] "counts"
            }

        for name, text, code in refusals do
            test $"a table with {name} is refused" { Expect.equal (refusal (fun () -> countsIn text)).Code code "code" }

        test "the running number of shots that never repeat is not their count" {
            Expect.equal
                (countsIn "i,bitstring\n1,00\n2,01\n3,10\n4,11")
                [ Map [ for bits in 0UL .. 3UL -> bits, 1L ] ]
                "counts"
        }

        for name, last in [ "plain rows", ";a;00"; "a row that is not plain", "\"a;b\";a;00" ] do
            test $"a long table with {name} is counted in full" {
                let each = int64 repeats

                Expect.equal
                    (countsIn (longTable last))
                    [ Map [ 0UL, each + 1L; 1UL, each ]; Map [ 2UL, each ] ]
                    "counts"
            }

        test "a long table is read in place, and its fault still has a line" {
            let found = refusal (fun () -> countsIn (longTable ";a;000"))
            Expect.equal found.Code "wrong-width" found.Message
            Expect.stringEnds found.Message $"(line {4 * repeats + 4})" "place"
        }
    ]
