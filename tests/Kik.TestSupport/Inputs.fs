/// Input files that live in memory, and the refusals that they meet.
module Kik.TestSupport.Inputs

open System.IO
open System.IO.Compression
open System.Text
open Expecto
open KikLang

let resolver (files: (string * byte array) list) = {
    new FileResolver() with
        member _.Open path =
            match List.tryFind (fst >> (=) (path.Replace('\\', '/'))) files with
            | Some(_, bytes) -> new MemoryStream(bytes)
            | None -> raise (FileNotFoundException())
}

let utf8 (text: string) = Encoding.UTF8.GetBytes text

/// The first diagnostic of the refusal that `action` must end in.
let refusal (action: unit -> 'Result) : Diagnostic =
    match
        (try
            Ok(action ())
         with :? KikException as error ->
             Error error.Diagnostics[0])
    with
    | Ok _ -> failtest "the input was not refused"
    | Error diagnostic -> diagnostic

let zip (parts: (string * string) list) =
    use bytes = new MemoryStream()

    do
        use archive = new ZipArchive(bytes, ZipArchiveMode.Create)

        for name, text in parts do
            use part = archive.CreateEntry(name).Open()
            part.Write(utf8 text)

    bytes.ToArray()

/// An .xlsx file. A cell that starts with an apostrophe or a letter is text, and any other is a number.
let workbook (sheets: string list list list) =
    let isText (cell: string) =
        cell[0] = '\'' || System.Char.IsLetter cell[0]

    let strings =
        sheets
        |> List.concat
        |> List.concat
        |> List.filter (fun cell -> cell <> "" && isText cell)

    let each items format =
        items |> List.mapi format |> String.concat ""

    let cell row column (text: string) =
        let place = $"{char (int 'A' + column)}{row + 1}"

        if text = "" then
            ""
        elif isText text then
            $"<c r='{place}' t='s'><v>{List.findIndex ((=) text) strings}</v></c>"
        else
            $"<c r='{place}'><f>1+1</f><v>{text}</v></c>"

    let sheet rows =
        each rows (fun row cells -> $"<row r='{row + 1}'>{each cells (cell row)}</row>")

    let names = each sheets (fun i _ -> $"<sheet name='S{i}' r:id='id{i}'/>")
    let links = each sheets (fun i _ -> $"<Relationship Id='id{i}' Target='s{i}.xml'/>")
    let shared = each strings (fun _ text -> $"<si><t>{text.TrimStart '\''}</t></si>")

    zip [
        "xl/workbook.xml", $"<workbook xmlns:r='relationships'><sheets>{names}</sheets></workbook>"
        "xl/_rels/workbook.xml.rels", $"<Relationships>{links}</Relationships>"
        "xl/sharedStrings.xml", $"<sst>{shared}</sst>"
        for i, rows in List.indexed sheets do
            $"xl/s{i}.xml", $"<worksheet><sheetData>{sheet rows}</sheetData></worksheet>"
    ]
