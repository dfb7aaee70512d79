/// The smallest parsers. Each takes the blanks after its token, and none backtracks.
module internal Kik.Dsl.Parsing.Tokens

open System.Collections.Generic
open System.Runtime.CompilerServices
open FParsec
open Kik.Sources
open KikLang
open Kik.Dsl
open Kik.Dsl.Syntax
open Kik.Dsl.Parsing.Characters

[<Sealed>]
type ParseState(source: SourceText) =
    member _.Source: SourceText = source
    member _.Text: string = source.Plain
    member val Words: WordTable = WordTable source.Plain
    member val Errors: List<Diagnostic> = List()

    /// Where the round and square brackets that are still open stand. Inside them a line end is a blank.
    member val Brackets: Stack<int> = Stack()

    /// Each Form.Element so far, by its text.
    member val Elements: Dictionary<string, Form> = Dictionary()

    member val Depth: int = 0 with get, set
    member val TokenEnd: int = 0 with get, set
    member val UsesUnits: bool = false with get, set

    /// A missing `}` has been reported, and all open blocks end here.
    member val IsClosingBlocks: bool = false with get, set

type Stream = CharStream<ParseState>

type Parser<'Result> = Parser<'Result, ParseState>

let position (stream: Stream) : int = int stream.Index

let moveTo (target: int) (stream: Stream) : unit =
    if target <> position stream then
        stream.Skip(target - position stream)

/// Ends a token at `tokenEnd`. After one that cannot end a statement, the line may go on.
let finishToken (tokenEnd: int) (continuesLine: bool) (stream: Stream) : unit =
    let state = stream.UserState
    state.TokenEnd <- tokenEnd
    moveTo (blankEnd state.Text (continuesLine || state.Brackets.Count > 0) tokenEnd) stream

/// From `start` to the end of the last token.
let spanFrom (start: int) (stream: Stream) : SourceSpan =
    SourceSpan(stream.UserState.Source, start, stream.UserState.TokenEnd)

let spanned (build: 'Inner -> SourceSpan -> 'Result) (parser: Parser<'Inner>) : Parser<'Result> =
    fun stream ->
        let start = position stream
        let reply = parser stream

        if reply.Status = Ok then
            Reply(build reply.Result (spanFrom start stream))
        else
            Reply(reply.Status, reply.Error)

/// Fails with a diagnostic of its own in place of a list of expected tokens.
let refuse (code: string) (span: SourceSpan) (message: string) (hint: string) : Reply<'Result> =
    Reply(FatalError, otherError (Diagnostic.Error(code, span, message).WithHint hint))

let private mark (continuesLine: bool) (text: string) : Parser<unit> =
    let error = expected (Words.quoted text)

    fun stream ->
        if stream.Match text then
            finishToken (position stream + text.Length) continuesLine stream
            Reply(())
        else
            Reply(Error, error)

let symbol (text: string) : Parser<unit> = mark false text

/// A symbol after which the statement goes on, on the next line if need be.
let joiner (text: string) : Parser<unit> = mark true text

let comma: Parser<unit> = joiner ","

let isWordAhead (word: string) (stream: Stream) : bool =
    isWordAt stream.UserState.Text (position stream) word

let wordAhead (stream: Stream) : string =
    let start = position stream
    stream.UserState.Words.Between(start, wordEnd stream.UserState.Text start)

let keyword (word: string) : Parser<unit> =
    let parser = symbol word

    fun stream ->
        if isWordAhead word stream then
            parser stream
        else
            Reply(Error, expected (Words.quoted word))

/// A word that no statement starts or ends with, such as `else`, so that line ends around it are blanks.
let joiningWord (word: string) : Parser<unit> =
    fun stream ->
        let text = stream.UserState.Text
        let start = blankEnd text true (position stream)

        if isWordAt text start word then
            finishToken (start + word.Length) true stream
            Reply(())
        else
            Reply(Error, expected (Words.quoted word))

let private reserved = HashSet Words.reserved

let isReserved (word: string) : bool =
    word.Length > 1 && reserved.Contains word

let name (what: string) : Parser<Name> =
    let error = expected what

    fun stream ->
        let start = position stream
        let word = wordAhead stream

        if word = "" || isReserved word then
            Reply(Error, error)
        else
            finishToken (start + word.Length) false stream

            Reply {
                Text = (if word = "π" then "pi" else word)
                Span = spanFrom start stream
            }

/// A file name in quotes. It has no escapes, so that Windows paths stay as they are.
let path: Parser<Name> =
    fun stream ->
        let state = stream.UserState
        let start = position stream

        match at state.Text start with
        | '"'
        | '\'' as quote ->
            let stop = lineEnd state.Text start

            match state.Text.IndexOf(quote, start + 1, stop - start - 1) with
            | -1 ->
                refuse
                    "unclosed-quote"
                    (SourceSpan(state.Source, start, stop))
                    "this file name has no closing quote"
                    "End it with a quote on the same line."
            | closing ->
                finishToken (closing + 1) false stream

                Reply {
                    Text = state.Source.Text.Substring(start + 1, closing - start - 1)
                    Span = spanFrom start stream
                }
        | _ -> Reply(Error, expected "a file name in quotes")

let tooDeep (span: SourceSpan) : Diagnostic =
    Diagnostic
        .Error("nesting-too-deep", span, $"this is nested too deeply: the limit is {Limits.Nesting} levels")
        .WithHint
        "Name the inner parts with `let` or `circuit`."

/// Goes one level deeper; the caller restores the depth.
let descend (stream: Stream) : unit =
    let state = stream.UserState
    state.Depth <- state.Depth + 1

    if
        state.Depth > Limits.Nesting
        || not (RuntimeHelpers.TryEnsureSufficientExecutionStack())
    then
        let start = position stream
        state.Errors.Add(tooDeep (SourceSpan(state.Source, start, min state.Text.Length (start + 1))))
        raise (KikException state.Errors)

let nested (parser: Parser<'Result>) : Parser<'Result> =
    fun stream ->
        let depth = stream.UserState.Depth
        descend stream
        let reply = parser stream
        stream.UserState.Depth <- depth
        reply

let private bracketed (opening: char) (closing: char) (inner: Parser<'Result>) : Parser<'Result> =
    let missingOpening = expected (Words.quoted (string opening))
    let missingClosing = expected (Words.quoted (string closing))
    let inner = nested inner

    fun stream ->
        if stream.Peek() <> opening then
            Reply(Error, missingOpening)
        else
            stream.UserState.Brackets.Push(position stream)
            finishToken (position stream + 1) true stream
            let reply = inner stream

            if reply.Status <> Ok then
                reply
            elif stream.Peek() <> closing then
                Reply(Error, mergeErrors reply.Error missingClosing)
            else
                stream.UserState.Brackets.Pop() |> ignore
                finishToken (position stream + 1) false stream
                Reply reply.Result

let inRound (inner: Parser<'Result>) : Parser<'Result> = bracketed '(' ')' inner

let inSquare (inner: Parser<'Result>) : Parser<'Result> = bracketed '[' ']' inner

/// Inside brackets, where a last comma does no harm.
let commaList (item: Parser<'Item>) : Parser<'Item[]> = sepEndBy item comma |>> Array.ofList

let commaList1 (item: Parser<'Item>) : Parser<'Item[]> = sepBy1 item comma |>> Array.ofList

let isAtStatementEnd (stream: Stream) : bool =
    match stream.Peek() with
    | '\n'
    | ';'
    | '}' -> true
    | _ -> stream.IsEndOfStream

/// A brace may open on the next line, since no statement starts with one.
let isBlockAhead (stream: Stream) : bool =
    let text = stream.UserState.Text
    at text (blankEnd text true (position stream)) = '{'

/// Chooses a parser by looking ahead.
let choosing (choose: Stream -> Parser<'Result>) : Parser<'Result> = fun stream -> (choose stream) stream

/// Fails and takes nothing. FParsec's `pzero` returns a default-valued reply, which stopped reading as a plain failure
/// once .NET 10's profile-guided JIT had optimised its caller, some thousands of scripts into a process.
let absent (_: Stream) : Reply<'Result> = Reply(Error, NoErrorMessages)
