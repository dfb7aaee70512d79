/// Counts the operations of a circuit from below without making them, so that one past the limit is refused at once.
module internal Kik.Compiler.Census

open System.Collections.Generic
open Kik.Dsl.Checked
open Kik.Sources
open KikLang

let private limit = float Limits.Operations

// After this many statements it stops looking at single turns of a loop and at the arguments of calls.
let private patience = 200_000

/// A count, and whether knowing more values could raise it.
[<Struct>]
type private Tally = { AtLeast: float; IsRough: bool }

let private exactly (count: float) : Tally = { AtLeast = count; IsRough = false }

let private plus (first: Tally) (second: Tally) : Tally = {
    AtLeast = min (2.0 * limit) (first.AtLeast + second.AtLeast)
    IsRough = first.IsRough || second.IsRough
}

let private times (count: float) (tally: Tally) : Tally = {
    tally with
        AtLeast = min (2.0 * limit) (count * tally.AtLeast)
}

let private rough: Tally = { AtLeast = 0.0; IsRough = true }

[<Sealed>]
type private Counter(context: Context) =
    let withAnyArguments = Dictionary<Definition, Tally> HashIdentity.Reference
    let mutable seen = 0

    let rec block (frame: Value[]) (statements: Statement[]) : Tally =
        let mutable total = exactly 0.0

        for statement in statements do
            seen <- seen + 1
            context.Spend(statement.Span, 2)
            context.EnsureStack statement.Span
            total <- plus total (single frame statement)

        total

    and single (frame: Value[]) (statement: Statement) : Tally =
        let value = Expressions.evaluate context frame

        match statement.Action with
        | Action.Let(slot, expression) ->
            frame[slot] <- value expression
            exactly 0.0
        | Action.Inverse body -> block frame body
        | Action.Repeat(count, body) ->
            match value count with
            | Value.Constant turns -> times (max 0.0 turns) (block frame body)
            | _ -> rough
        | Action.For(slot, list, body) -> loop frame slot (value list) body
        | Action.If(branches, otherwise) ->
            let isOpen (test: Expr, _) =
                match value test with
                | Value.Truth false -> false
                | _ -> true

            match Array.tryFind isOpen branches with
            | None -> block frame otherwise
            | Some(test, body) when (value test).IsTruth -> block frame body
            | Some _ ->
                let bodies = Array.append (Array.map snd branches) [| otherwise |]

                {
                    rough with
                        AtLeast = bodies |> Array.map (fun body -> (block frame body).AtLeast) |> Array.min
                }
        | Action.Call(callee, arguments, qubits, _) -> call frame callee arguments qubits
        | _ -> exactly 1.0

    and loop (frame: Value[]) (slot: int) (list: Value) (body: Statement[]) : Tally =
        match list with
        | Value.List(length, item) ->
            frame[slot] <- Value.Unknown
            let anyTurn = block frame body
            let mutable total = exactly 0.0
            let mutable turn = 0

            while anyTurn.IsRough && turn < length && seen < patience && total.AtLeast <= limit do
                frame[slot] <- item turn
                total <- plus total (block frame body)
                turn <- turn + 1

            if turn = length then
                total
            else
                plus total (times (float (length - turn)) anyTurn)
        | _ -> rough

    and call (frame: Value[]) (callee: Callee) (arguments: Expr[]) (qubits: Expr[]) : Tally =
        let targets = Expressions.all context frame qubits

        let lengthOf (target: Value) =
            match target with
            | Value.List(length, _) -> Some(float length)
            | _ -> None

        let calls = targets |> Array.tryPick lengthOf |> Option.defaultValue 1.0

        match callee with
        | Callee.Defined definition
        | Callee.Own definition ->
            let own = Expressions.newFrame definition.FrameSize

            if not (withAnyArguments.ContainsKey definition) then
                withAnyArguments[definition] <- block own definition.Body

            let isGate = definition.Kind.IsGate

            let once =
                if
                    withAnyArguments[definition].IsRough
                    && seen < patience
                    && not (isGate && calls > 1.0)
                then
                    (Array.append (Expressions.all context frame arguments) targets).CopyTo(own, 0)
                    block own definition.Body
                else
                    withAnyArguments[definition]

            if isGate then
                times calls {
                    once with
                        AtLeast = max 1.0 once.AtLeast
                }
            else
                once
        | Callee.Standard _
        | Callee.InForce _ -> exactly calls

    member _.Count(frame: Value[], statements: Statement[]) : float = (block frame statements).AtLeast

/// Whether the statements surely make more operations than the limit allows.
let exceedsLimit (outer: Context) (frame: Value[]) (statements: Statement[]) : bool =
    try
        // Mistakes are for the real evaluation to report.
        Counter(Context(outer.World, Findings(), StandIns = outer.StandIns)).Count(frame, statements) > limit
    with :? KikException ->
        false
