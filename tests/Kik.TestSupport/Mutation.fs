/// Small random changes to a text or to bytes, of the kinds that slips and damaged files bring.
module Kik.TestSupport.Mutation

open System
open System.Text.RegularExpressions

let private tokenPattern =
    Regex(@"\d[\d.]*(e[-+]?\d+)?|\w+|[ \t]+|.", RegexOptions.Singleline)

let private edgeNumbers =
    "0 1 2 3 7 -1 0.5 31 64 1e-12 1e-320 1e12 1e308 1e999 2147483648 9223372036854775808 NaN".Split ' '

let private oddCharacters = [|
    yield! "()[]{},;:.=+-*/^%\"'#\\\n\t<>!@$".ToCharArray() |> Array.map string
    yield! [|
        "\r"
        "\u00A0"
        "−"
        "µ"
        "π"
        "“"
        "\u202E"
        "𝜃"
        "e\u0301"
        string (char 0xD800)
    |]
|]

let private pick (random: Random) (items: 'Item[]) = items[random.Next items.Length]

let private tokensOf (text: string) = [| for found in tokenPattern.Matches text -> found.Value |]

let private isNumber (token: string) = Char.IsAsciiDigit token[0]

let private isWord (token: string) = Char.IsLetter token[0]

/// Replaces up to `most` neighbouring items.
let private splice (random: Random) (most: int) (replace: 'Item[] -> 'Item[]) (items: 'Item[]) =
    let start = random.Next(items.Length + 1)
    let stop = min items.Length (start + 1 + random.Next most)
    Array.concat [ items[.. start - 1]; replace items[start .. stop - 1]; items[stop..] ]

/// Like for like keeps the syntax, and so reaches the stages behind the parser.
let private exchange (random: Random) (isAlike: string -> bool) (others: string[]) (tokens: string[]) =
    match Array.indexed tokens |> Array.filter (snd >> isAlike), Array.filter isAlike others with
    | [||], _
    | _, [||] -> tokens
    | places, others -> Array.updateAt (fst (pick random places)) (pick random others) tokens

/// One change. `donor` is another valid input, and `words` are tokens or phrases of the format.
let text (random: Random) (words: string[]) (donor: string) (original: string) =
    let tokens = tokensOf original

    let byLines change =
        original.Split '\n' |> change |> String.concat "\n"

    let byTokens change = tokens |> change |> String.concat ""
    let isOperator (token: string) = "+-*/^%".Contains token

    match random.Next 14 with
    | 0
    | 1 -> byTokens (exchange random isNumber (if random.Next 4 = 0 then tokensOf donor else edgeNumbers))
    | 2
    | 3 -> byTokens (exchange random isWord (Array.append tokens words))
    | 4 -> byTokens (exchange random isOperator (tokensOf "+-*/^%"))
    | 5 -> byTokens (splice random 4 (fun _ -> [||]))
    | 6 -> byTokens (splice random 6 (fun part -> Array.replicate (pick random [| 2; 3; 300 |]) part |> Array.concat))
    | 7 -> byTokens (splice random 1 (Array.append [| pick random oddCharacters |]))
    | 8 -> byTokens (splice random 1 (Array.append [| " " + pick random (Array.append words [| "0" |]) + " " |]))
    | 9 -> byTokens (exchange random (fun token -> isNumber token || isWord token) (Array.append words tokens))
    | 10 -> byLines (splice random 2 (fun _ -> [||]))
    | 11 -> byLines (splice random 3 (fun part -> Array.append part (Array.rev part)))
    | 12 -> byLines (splice random 1 (Array.append [| pick random (donor.Split '\n') |]))
    | _ -> original.Substring(0, random.Next(original.Length + 1))

let bytes (random: Random) (original: byte[]) =
    match random.Next 5 with
    | 0 -> splice random 1 (Array.map (fun value -> value ^^^ (1uy <<< random.Next 8))) original
    | 1 -> splice random 4 (Array.map (fun _ -> pick random [| 0uy; 0x7Fuy; 0x80uy; 0xFFuy |])) original
    | 2 -> splice random 16 (fun _ -> [||]) original
    | 3 -> splice random 16 (fun part -> Array.append part part) original
    | _ -> original[.. random.Next(original.Length + 1) - 1]
