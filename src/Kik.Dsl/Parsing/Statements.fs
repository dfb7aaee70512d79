/// The statements of gates, circuits, pulses and devices. The checker decides which may stand where.
module internal Kik.Dsl.Parsing.Statements

open FParsec
open Kik.Sources
open Kik.Dsl.Syntax
open Kik.Dsl.Parsing.Tokens
open Kik.Dsl.Parsing.Expressions

let private located (action: Action) (span: SourceSpan) : Statement = { Action = action; Span = span }

let private blockOf (statement: Parser<Statement>) : Parser<Statement[]> =
    Blocks.inBraces statement (Action.Missing >> located)

/// What follows `let`.
let binding: Parser<Binding> =
    pipe3
        (name "a name")
        (opt (inRound (commaList (name "a parameter's name"))))
        (joiner "=" >>. expression)
        (fun name parameters value -> {
            Name = name
            Parameters = parameters
            Value = value
        })

let private operands: Parser<Expr[]> =
    let some = commaList1 (expression <?> "a qubit")
    fun stream -> if isAtStatementEnd stream then Reply [||] else some stream

let private call: Parser<Action> =
    let angles: Parser<Expr[]> =
        fun stream -> if stream.Peek() = '(' then arguments stream else Reply [||]

    pipe3 (name "a statement") angles operands (fun gate angles qubits -> Action.Call(gate, angles, qubits))

let private term (kind: Parser<TermKind>) : Parser<Action> = kind .>>. expression |>> Action.Term

let private conditional (block: Parser<Statement[]>) : Parser<Action> =
    let branch = keyword "if" >>. expression .>>. block

    let isElseIfAhead (stream: Stream) =
        let text = stream.UserState.Text
        let start = Characters.blankEnd text true (position stream)

        Characters.isWordAt text start "else"
        && Characters.isWordAt text (Characters.blankEnd text true (start + "else".Length)) "if"

    let elseIf = joiningWord "else" >>. branch

    let another =
        choosing (fun stream -> if isElseIfAhead stream then elseIf else absent)

    pipe3 branch (many another) (joiningWord "else" >>. block <|>% [||]) (fun first rest otherwise ->
        Action.If(Array.ofList (first :: rest), otherwise))

let private oneOrBlock (statement: Parser<Statement>) : Parser<Statement[]> =
    let block = blockOf statement
    let single = nested statement |>> Array.singleton
    choosing (fun stream -> if isBlockAhead stream then block else single)

/// `special` gives the parser for an opening word that only one kind of block knows.
let private statementWith (special: string -> Parser<Action> option) : Parser<Statement> =
    let statement, definition = createParserForwardedToRef<Statement, ParseState>()
    let block = blockOf statement
    let drive = term (keyword "drive" >>. ((keyword "error" >>% DriveError) <|>% Drive))
    let staticError = term (keyword "static" >>. keyword "error" >>% StaticError)
    let noise = term (keyword "noise" >>% Noise)
    let time = opt (keyword "as" >>. name "a name for the time")

    let pulse =
        keyword "pulse" >>. tuple3 (expression <?> "a duration") time block
        |>> Action.Pulse

    let delay = keyword "delay" >>. inRound expression .>>. operands |>> Action.Delay
    let barrier = keyword "barrier" >>. operands |>> Action.Barrier
    let inverse = keyword "inverse" >>. oneOrBlock statement |>> Action.Inverse

    let loop =
        keyword "for" >>. tuple3 (name "a name" .>> keyword "in") expression block
        |>> Action.For

    let repeat = keyword "repeat" >>. expression .>>. block |>> Action.Repeat
    let choice = conditional block
    let local = keyword "let" >>. binding |>> Action.Let

    definition.Value <-
        choosing (fun stream ->
            match wordAhead stream with
            | "drive" -> drive
            | "static" -> staticError
            | "noise" -> noise
            | "pulse" -> pulse
            | "delay" -> delay
            | "barrier" -> barrier
            | "inverse" -> inverse
            | "for" -> loop
            | "repeat" -> repeat
            | "if" -> choice
            | "let" -> local
            | word -> defaultArg (special word) call)
        |> spanned located

    statement

let statement: Parser<Statement> = statementWith (fun _ -> None)

let block: Parser<Statement[]> = blockOf statement

let statementOrBlock: Parser<Statement[]> = oneOrBlock statement

let deviceBlock: Parser<Statement[]> =
    let initial = keyword "initial" >>. statementOrBlock |>> Action.Initial
    let readout = keyword "readout" >>. expression |>> Action.Readout

    statementWith (function
        | "initial" -> Some initial
        | "readout" -> Some readout
        | _ -> None)
    |> blockOf

let wholeText: Parser<Statement[]> =
    Blocks.wholeText statement (Action.Missing >> located)
