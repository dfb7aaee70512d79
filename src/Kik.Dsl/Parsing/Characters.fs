/// Where words, blanks and comments end in a text.
module internal Kik.Dsl.Parsing.Characters

open System
open System.Globalization

/// The character at a position; a zero outside the text.
let at (text: string) (position: int) : char =
    if uint position < uint text.Length then
        text[position]
    else
        '\000'

let private isNameCharacter (text: string) (position: int) (isFirst: bool) : bool =
    let character = at text position

    if character < '\128' then
        Char.IsAsciiLetter character
        || character = '_'
        || (not isFirst && Char.IsAsciiDigit character)
    else
        match CharUnicodeInfo.GetUnicodeCategory(text, position) with
        | UnicodeCategory.DecimalDigitNumber
        | UnicodeCategory.NonSpacingMark
        | UnicodeCategory.SpacingCombiningMark -> not isFirst
        | _ ->
            Char.IsLetter(text, position)
            || (not isFirst && '₀' <= character && character <= '₉')

/// The end of the word that starts here; `start` itself where none does.
let wordEnd (text: string) (start: int) : int =
    let mutable position = start

    while isNameCharacter text position (position = start) do
        position <- position + (if Char.IsHighSurrogate text[position] then 2 else 1)

    position

let wordAt (text: string) (start: int) : string =
    text.Substring(start, wordEnd text start - start)

let isWordAt (text: string) (start: int) (word: string) : bool =
    at text start = word[0]
    && String.CompareOrdinal(text, start, word, 0, word.Length) = 0
    && wordEnd text start = start + word.Length

let rec digitsEnd (text: string) (position: int) : int =
    if Char.IsAsciiDigit(at text position) then
        digitsEnd text (position + 1)
    else
        position

let lineEnd (text: string) (position: int) : int =
    match text.IndexOf('\n', position) with
    | -1 -> text.Length
    | found -> found

let lineStart (text: string) (position: int) : int =
    if position = 0 then
        0
    else
        text.LastIndexOf('\n', position - 1) + 1

let isCommentAt (text: string) (position: int) : bool =
    match at text position with
    | '#' -> true
    | '/' -> at text (position + 1) = '/'
    | _ -> false

/// The end of the spaces and comments that start here.
let rec blankEnd (text: string) (acrossLines: bool) (position: int) : int =
    let character = at text position

    if
        character = ' '
        || (Char.IsWhiteSpace character && (acrossLines || character <> '\n'))
    then
        blankEnd text acrossLines (position + 1)
    elif isCommentAt text position then
        blankEnd text acrossLines (lineEnd text position)
    else
        position
