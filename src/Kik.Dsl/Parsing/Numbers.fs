/// Number literals with their units, rounded once: `35 ns` is the float nearest to 35e-9.
module internal Kik.Dsl.Parsing.Numbers

open System
open System.Globalization
open FParsec
open Kik.Sources
open Kik.Dsl
open Kik.Dsl.Syntax
open Kik.Dsl.Parsing.Characters
open Kik.Dsl.Parsing.Tokens

let private mantissaEnd (text: string) (start: int) : int =
    let point = digitsEnd text start
    // Two dots make a range, as in `0..3`.
    if at text point = '.' && at text (point + 1) <> '.' then
        digitsEnd text (point + 1)
    else
        point

let private exponentEnd (text: string) (start: int) : int =
    let digits =
        match at text (start + 1) with
        | '+'
        | '-' -> start + 2
        | _ -> start + 1

    if Char.ToLowerInvariant(at text start) = 'e' && Char.IsAsciiDigit(at text digits) then
        digitsEnd text digits
    else
        start

let private valueOf (mantissa: string) (exponent: string) (unitExponent: int) : float =
    let culture = CultureInfo.InvariantCulture

    if exponent = "" && unitExponent = 0 then
        Double.Parse(mantissa, culture)
    else
        let written =
            if exponent = "" then
                0.0
            else
                Double.Parse(exponent.AsSpan 1, culture)

        let power = int (Math.Clamp(written, -1e9, 1e9)) + unitExponent
        Double.Parse(mantissa + "e" + power.ToString culture, culture)

let private hintForSuffix (digits: string) (suffix: string) : string =
    let symbols = Words.units |> List.map _.Symbol

    match Spelling.Nearest(suffix, symbols) with
    | _ when suffix = "j" || suffix = "im" -> $"An imaginary number ends in `i`: `{digits}i`."
    | _ when suffix[0] = '_' -> "Write the digits without separators, or with an exponent: `1e6`."
    | unit when String.Equals(unit, suffix, StringComparison.OrdinalIgnoreCase) ->
        $"Units mind letter case: did you mean `{unit}`?"
    | _ ->
        let units = String.concat " " symbols
        $"A product needs its `*`. The units are {units}."

/// These may follow a number without being its unit.
let private mayFollow (word: string) : bool =
    List.contains word Words.reserved || word = "as" || word = "step"

let isNumberAhead (stream: Stream) : bool =
    Char.IsAsciiDigit(stream.Peek())
    || (stream.Peek() = '.' && Char.IsAsciiDigit(stream.Peek 1))

/// To be called where `isNumberAhead`.
let literal: Parser<Literal> =
    fun stream ->
        let state = stream.UserState
        let text = state.Text
        let start = position stream
        let afterMantissa = mantissaEnd text start
        let afterExponent = exponentEnd text afterMantissa
        let isImaginary = isWordAt text afterExponent "i"
        let afterNumber = if isImaginary then afterExponent + 1 else afterExponent
        let suffixStart = blankEnd text (state.Brackets.Count > 0) afterNumber
        let suffix = wordAt text suffixStart
        let unit = if suffix = "" then None else Words.tryUnit suffix

        let stop =
            if unit.IsSome then
                suffixStart + suffix.Length
            else
                afterNumber

        let mantissa = text.Substring(start, afterMantissa - start)
        let exponent = text.Substring(afterMantissa, afterExponent - afterMantissa)

        let value =
            valueOf mantissa exponent (unit |> Option.map _.Exponent |> Option.defaultValue 0)

        if
            suffix <> ""
            && unit.IsNone
            && not (mayFollow suffix)
            && lineEnd text afterNumber > suffixStart
        then
            moveTo suffixStart stream

            refuse
                "unknown-unit"
                (SourceSpan(state.Source, suffixStart, suffixStart + suffix.Length))
                $"expected a unit or an operator after the number, found {Words.quoted suffix}"
                (hintForSuffix mantissa suffix)
        elif Double.IsInfinity value || (value = 0.0 && mantissa.Trim('0', '.') <> "") then
            refuse
                "number-out-of-range"
                (SourceSpan(state.Source, start, stop))
                "this number is out of range: its size must lie between 1e-323 and 1e308"
                "Check its exponent."
        else
            state.UsesUnits <- state.UsesUnits || unit.IsSome
            finishToken stop false stream

            Reply {
                Value = value
                // `1e6` shots are a whole number, while `1.0` says that a real one is meant.
                IsWhole =
                    unit.IsNone
                    && not isImaginary
                    && Double.IsInteger value
                    && (exponent <> "" || not (mantissa.Contains '.'))
                IsImaginary = isImaginary
                TimePower = unit |> Option.map _.TimePower |> Option.defaultValue 0
            }
