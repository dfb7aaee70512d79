/// Sequences of statements. After a syntax error, reading goes on at the end of the statement that holds it.
module internal Kik.Dsl.Parsing.Blocks

open System
open System.Collections.Generic
open FParsec
open Kik.Sources
open KikLang
open Kik.Dsl
open Kik.Dsl.Parsing.Characters
open Kik.Dsl.Parsing.Tokens

/// The position after the character, comment or quoted text that stands here.
let private next (text: string) (position: int) : int =
    if isCommentAt text position then
        lineEnd text position
    elif text[position] = '"' then
        match text.AsSpan(position + 1).IndexOfAny('"', '\n') with
        | offset when offset >= 0 && text[position + 1 + offset] = '"' -> position + offset + 2
        | _ -> position + 1
    else
        position + 1

/// Where the last of `count` open brackets closes, if it does before the next brace.
let rec private closingOf (text: string) (position: int) (count: int) : int option =
    match at text position with
    | _ when count = 0 -> Some position
    | _ when position >= text.Length -> None
    | '{'
    | '}' -> None
    | '('
    | '[' -> closingOf text (position + 1) (count + 1)
    | ')'
    | ']' -> closingOf text (position + 1) (count - 1)
    | _ -> closingOf text (next text position) count

let rec private statementEnd (text: string) (position: int) (braces: int) (last: char) : int =
    let goesOn () =
        let following = blankEnd text true position

        "+-*/,=".Contains last
        || at text following = '{'
        || isWordAt text following "else"

    match at text position with
    | _ when position >= text.Length -> text.Length
    | '}'
    | ';' when braces = 0 -> position
    | '\n' when braces = 0 ->
        if goesOn () then
            statementEnd text (blankEnd text true position) 0 ' '
        else
            position
    | '(' when braces = 0 ->
        let stop =
            closingOf (text.Substring(position, min 400 (text.Length - position))) 1 1

        statementEnd text (position + defaultArg stop 1) 0 ')'
    | '{' -> statementEnd text (position + 1) (braces + 1) '{'
    | '}' -> statementEnd text (position + 1) (braces - 1) '}'
    | character when Char.IsWhiteSpace character || isCommentAt text position ->
        statementEnd text (next text position) braces last
    | character -> statementEnd text (next text position) braces character

/// The words before the first brace. Some of them may be names that the statement was meant to define.
let private wordsIn (text: string) (start: int) (stop: int) : string list =
    let words = List<string>()
    let mutable position = start

    while position < stop && text[position] <> '{' && words.Count < Limits.Qubits do
        match wordAt text position with
        | "" -> position <- next text position
        | word ->
            words.Add word
            position <- position + word.Length

    List.ofSeq words

let private hasUnclosedBrace (text: string) : bool =
    text.AsSpan().Count '{' > text.AsSpan().Count '}'

let private report (state: ParseState) (diagnostic: Diagnostic) : unit =
    state.Errors.Add diagnostic

    if state.Errors.Count >= Limits.Diagnostics then
        raise (KikException state.Errors)

/// Reports the failure of the statement at `start`, and gives the position at which to go on.
let private recover (start: int) (isTopLevel: bool) (errors: ErrorMessageList) (stream: Stream) : int =
    let state = stream.UserState
    let text = state.Text
    let failedAt = position stream
    let failedLine = lineStart text failedAt

    let diagnostic =
        SyntaxErrors.diagnose state failedAt errors (SyntaxErrors.hintFor state start isTopLevel)

    match closingOf text failedAt state.Brackets.Count with
    | None when state.Brackets.Peek() < failedLine || isAtStatementEnd stream ->
        report state (SyntaxErrors.unclosed state.Source (state.Brackets.Peek()))

        if state.Brackets.Peek() < failedLine then
            failedLine
        else
            failedAt
    | closing ->
        report state diagnostic

        let opensLine =
            blankEnd text false failedLine = failedAt && wordEnd text failedAt > failedAt

        if failedAt = start && text[start] = '}' then
            start + 1
        elif failedAt > start && opensLine && state.Brackets.Count = 0 then
            failedAt
        else
            statementEnd text (defaultArg closing failedAt) 0 ' '

let rec private separatorsEnd (text: string) (position: int) : int =
    let stop = blankEnd text true position

    if at text stop = ';' then
        separatorsEnd text (stop + 1)
    else
        stop

/// Reads items up to the brace that closes the one at `opening`, or to the end of the text where there is none.
let private items
    (item: Parser<'Item>)
    (missing: string list -> SourceSpan -> 'Item)
    (opening: int option)
    (stream: Stream)
    : 'Item[] =
    let state = stream.UserState
    let text = state.Text
    let found = List<'Item>()
    let mutable isOpen = true

    let closeAll (brace: int) =
        report state (SyntaxErrors.unclosed state.Source brace)
        state.IsClosingBlocks <- true

    while isOpen do
        let start = separatorsEnd text (position stream)
        moveTo start stream
        state.IsClosingBlocks <- state.IsClosingBlocks && opening.IsSome

        if state.IsClosingBlocks || start >= text.Length then
            isOpen <- false

            if not state.IsClosingBlocks then
                Option.iter closeAll opening
        elif text[start] = '}' && opening.IsSome then
            finishToken (start + 1) false stream
            isOpen <- false
        else
            let reply = item stream
            let isRead = reply.Status = Ok

            if
                isRead
                && (isAtStatementEnd stream
                    || state.IsClosingBlocks
                    || text[state.TokenEnd - 1] = '}')
            then
                found.Add reply.Result
            elif
                opening.IsSome
                && List.contains (wordAt text start) Words.declarations
                && not (isWordAt text start "let")
                && hasUnclosedBrace text
            then
                state.Brackets.Clear()
                closeAll opening.Value
                moveTo start stream
            else
                let errors =
                    if isRead then
                        expected "the end of the statement"
                    else
                        reply.Error

                let stop = max (start + 1) (recover start opening.IsNone errors stream)
                state.Brackets.Clear()
                found.Add(missing (wordsIn text start stop) (SourceSpan(state.Source, start, stop)))
                moveTo stop stream

    found.ToArray()

let wholeText (item: Parser<'Item>) (missing: string list -> SourceSpan -> 'Item) : Parser<'Item[]> =
    fun stream -> Reply(items item missing None stream)

let inBraces (item: Parser<'Item>) (missing: string list -> SourceSpan -> 'Item) : Parser<'Item[]> =
    let body: Parser<'Item[]> =
        nested (fun stream ->
            let opening = blankEnd stream.UserState.Text true (position stream)
            finishToken (opening + 1) true stream
            Reply(items item missing (Some opening) stream))

    fun stream ->
        if isBlockAhead stream then
            body stream
        else
            Reply(Error, expected "`{`")
