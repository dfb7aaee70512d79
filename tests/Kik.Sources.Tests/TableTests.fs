module Kik.Sources.Tests.TableTests

open Expecto
open Kik.Sources
open Kik.TestSupport.Inputs

let private read (bytes: byte array) =
    let files = SourceFiles(resolver [ "t", bytes ])

    Table.Read(files, "t", fun names -> Seq.contains "k" names && Seq.contains "all shots" names)
    |> nonNull

let private numbers bytes =
    let table = read bytes
    let column name = Seq.findIndex ((=) name) table.Names
    let k, shots = column "k", column "all shots"
    let mark = table.MarkOfWholes(k, shots)

    [
        for row in table.Rows -> table.Whole(row[k], mark), table.Whole(row[shots], mark)
    ]

let private dialects = [
    "commas", "k,all shots\n0,10000\n1,9876"
    "semicolons and capitals", "K;ALL_SHOTS\r\n0;10000\r\n1;9876\r\n"
    "tabs and stray spaces", " k \t All  Shots \n 0\t10000 \n1 \t 9876\n"
    "aligned spaces under a comment sign", "# k  all_shots\n  0   1.0e+04\n  1   9.876e3\n"
    "a sep line", "sep=|\nk|all shots\n0|10000\n1|9876\n"
    "a title and empty rows", "\nRun 7, \"cold\"; Monday\n\n,,\nk,all shots,\n\n0,10000,\n,,\n\n1,9876,\n\n"
    "extra columns", "note,all shots,k\n\"a, \"\"b\"\"\nc\",10000,0\n5\" wafer,9876,1\n"
    "quotes", "\"k\",\"all shots\"\n\"0\" , \"10000\"\n\"1\",\"9876\""
    "comments and a repeated header", "k,all shots\n0,10000\n# after lunch, warm, dry\nk,all shots\n1,9876\n"
    "grouping commas", "k,all shots\n0,\"10,000\"\n1,\"9,876\"\n"
    "grouping points", "k;all shots\n0;10.000\n1;9.876\n"
    "grouping spaces and apostrophes", "k;all shots\n0;10\u202F000\n1;9'876\n"
    "decimal commas", "k;all shots\n0,0;10.000,0\n1,000;9876,00\n"
]

let private refusals = [
    "a number that two marks read differently", "k;all shots\n0;10.000\n", "ambiguous-number", 2
    "a fraction", "k,all shots\n\n\n0,9.876\n", "unexpected-value", 4
    "a number split by its separator", "k,all shots\n0,10,000\n", "ragged-row", 2
    "a missing cell", "k,all shots\n0\n", "unexpected-value", 2
    "a spreadsheet's error value", "k,all shots\n#REF!,5\n", "unexpected-value", 2
    "an open quote", "k,all shots,note\n0,1,\"cold\n1,2,warm\n", "invalid-table", 2
    "ditto marks that would hide a row", "k,all shots,note\n0,1,\"\n1,2,\"\n", "invalid-table", 2
    "infinity", "k,all shots\n0,1e999\n", "unexpected-value", 2
]

let private sheet = [
    [ "Title" ]
    []
    [ ""; "k"; "All shots" ]
    [ ""; "0"; "10000" ]
    [ ""; "1"; "'9 876" ]
]

[<Tests>]
let tests =
    testList "tables" [
        for name, text in dialects do
            test $"a table with {name} is read" {
                Expect.equal (numbers (utf8 text)) [ 0L, 10000L; 1L, 9876L ] "numbers"
            }

        for name, text, code, line in refusals do
            test $"{name} is refused at its line" {
                let found = refusal (fun () -> numbers (utf8 text))
                Expect.equal (found.Code, found.Line.Value) (code, line) found.Message
            }

        test "a row of units joins the names, unless it contradicts one" {
            let table = read (utf8 "k,all shots,T1,T2 (us)\n-,,[ms],µs\n0,1,2,3")
            Expect.sequenceEqual table.Names [ "k"; "all shots"; "t1 (ms)"; "t2 (us)" ] "names"
            Expect.equal table.Rows.Count 1 "rows"
            Expect.equal (read (utf8 "k,all shots,T2 (us)\n-,,ms\n0,1,2")).Rows.Count 2 "rows, one of them no data"
        }

        test "one number settles the decimal mark of the others" {
            let table = read (utf8 "k;all shots\n1,234;0,5\n")
            Expect.equal (table.Real(table.Rows[0][0])) 1.234 "value"
        }

        test "the parts of a cell keep their places" {
            let parts =
                ((read (utf8 "k,all shots\n0,\"2: 0.5 ; 3:0.25\"\n")).Rows[0][1]).Split ";:"

            Expect.equal [ for part in parts -> part.Span.Text ] [ "2"; "0.5"; "3"; "0.25" ] "parts"
        }

        test "the sheet that holds the table is found in a workbook" {
            Expect.equal (numbers (workbook [ [ [ "Notes" ] ]; sheet ])) [ 0L, 10000L; 1L, 9876L ] "numbers"
        }

        test "a workbook's fault is placed at its row" {
            Expect.equal
                (refusal (fun () -> numbers (workbook [ sheet @ [ [ ""; "2"; "1.234" ] ] ]))).Line.Value
                6
                "row"
        }

        test "two sheets that both fit are refused" {
            Expect.equal (refusal (fun () -> read (workbook [ sheet; sheet ]))).Code "several-sheets" "code"
        }

        test "a table past the limit on rows is refused" {
            Expect.equal
                (refusal (fun () -> read (Array.create (Table.MostRows + 1) '\n'B))).Code
                "too-many-rows"
                "code"
        }

        test "a workbook that unpacks past the limit is refused by what its directory claims" {
            let bytes = workbook [ sheet ]

            let lastEntry =
                System.MemoryExtensions.LastIndexOf(System.ReadOnlySpan bytes, System.ReadOnlySpan "PK\001\002"B)

            bytes[lastEntry + 27] <- 0x40uy
            Expect.equal (refusal (fun () -> read bytes)).Code "file-too-large" "code"
        }

        test "a zip file that is no workbook is refused" {
            Expect.equal (refusal (fun () -> read (zip [ "a.txt", "k" ]))).Code "invalid-table" "code"
        }
    ]
