namespace KikLang.FSharp

open System
open System.Globalization
open System.Numerics
open MathNet.Numerics.LinearAlgebra

[<RequireQualifiedAccess>]
module Display =
    [<Literal>]
    let private WidestMatrix = 16

    [<Literal>]
    let private MostLines = 200

    let private decimals (value: float) : string =
        // What rounding leaves of a zero is hidden; a small error of the device is not.
        if abs value < 1e-13 then
            "0"
        elif abs value < 1e-4 then
            value.ToString("0.###e0", CultureInfo.InvariantCulture)
        else
            value.ToString("0.######", CultureInfo.InvariantCulture)

    let private complex (value: Complex) : string =
        match decimals value.Real, decimals value.Imaginary with
        | real, "0" -> real
        | "0", imaginary -> imaginary + "i"
        | real, imaginary -> real + (if value.Imaginary > 0.0 then "+" else "") + imaginary + "i"

    let private matrix (rows: int) (columns: int) (cell: int -> int -> string) : string =
        let cells =
            List.init (min rows WidestMatrix) (fun row -> List.init (min columns WidestMatrix) (cell row))

        let widths = List.transpose cells |> List.map (List.map String.length >> List.max)

        let line (row: string list) =
            List.map2 (fun (text: string) (width: int) -> text.PadLeft width) row widths
            |> String.concat "  "

        let part =
            if max rows columns > WidestMatrix then
                $", shown up to row and column {WidestMatrix}"
            else
                ""

        String.concat "\n" ($"{rows} × {columns} matrix{part}" :: List.map line cells)

    /// Text of several lines starts on a line of its own.
    let private laidOut (text: string) : string =
        match text.Split '\n' with
        | [| _ |] -> text
        | lines when lines.Length > MostLines ->
            "\n"
            + String.concat "\n" (Array.take MostLines lines)
            + $"\n… and {lines.Length - MostLines} more lines"
        | _ -> "\n" + text

    /// Whether it is of one of KikLang's types that has a text of its own.
    let private isOurs (value: obj) : bool =
        match value.GetType().GetMethod("ToString", Type.EmptyTypes) with
        | null -> false
        | method -> List.contains (nonNull method.DeclaringType).Namespace [ "KikLang"; "KikLang.FSharp" ]

    let text (value: obj) : string | null =
        match value with
        | :? Matrix<float> as entries ->
            laidOut (matrix entries.RowCount entries.ColumnCount (fun row column -> decimals (entries.At(row, column))))
        | :? Matrix<Complex> as entries ->
            laidOut (matrix entries.RowCount entries.ColumnCount (fun row column -> complex (entries.At(row, column))))
        | _ when isOurs value -> laidOut (string value)
        | _ -> null
