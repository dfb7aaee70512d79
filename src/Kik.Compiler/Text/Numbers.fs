/// Numbers as messages and listings show them, whatever the locale.
module internal Kik.Compiler.Numbers

open System
open System.Globalization

let rounded (digits: int) (value: float) : string =
    (value + 0.0)
        .ToString("G" + digits.ToString CultureInfo.InvariantCulture, CultureInfo.InvariantCulture)
        .Replace("E+", "e")
        .Replace("E-", "e-")
        .Replace("e0", "e")
        .Replace("e-0", "e-")

/// A whole number in full, any other to six digits.
let show (value: float) : string =
    rounded (if Double.IsInteger value && abs value < 1e9 then 9 else 6) value

let count (value: int64) : string =
    value.ToString("N0", CultureInfo.InvariantCulture)

let duration (hasUnits: bool) (value: float) : string =
    if not hasUnits || value = 0.0 then
        show value
    else
        let scale, unit =
            [ 1.0, "s"; 1e3, "ms"; 1e6, "us"; 1e9, "ns" ]
            |> List.tryFind (fun (scale, _) -> abs value * scale >= 0.9999995)
            |> Option.defaultValue (1e12, "ps")

        rounded 6 (value * scale) + " " + unit
