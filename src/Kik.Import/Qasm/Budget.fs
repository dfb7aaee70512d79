namespace Kik.Import.Qasm

open System.Runtime.CompilerServices
open Kik.Import
open Kik.Sources

/// Bounds the time, memory and stack that writing out a circuit may take, however its loops and calls multiply.
type internal Budget() =
    // A statement, or an operation that is kept, costs about as much as this many operators in an expression.
    static let statementCost = 8L

    let full = statementCost * int64 Budget.Statements
    let mutable left = full
    let mutable depth = 0

    /// What may be run beyond the statements that the file spells out. A gate counts twice: run, and kept.
    static member Statements: int = 1_500_000

    static member RefuseDepth(span: SourceSpan) : 'Never =
        Refusal.at
            "too-deep"
            span
            $"brackets, blocks, gates and files lie inside each other deeper than the limit of {Limits.Nesting}"
            "Flatten the circuit."

    /// Pays for a statement that is read once, so that only repetition can use up the budget. What is left over is not
    /// saved up, or a long file would let a loop run away for longer.
    member _.Allow(statement: SourceSpan) : unit =
        left <- min left full + 6L * int64 (statement.End - statement.Start)

    /// Refuses at once what could not be paid for.
    member _.Expect(statements: float, span: SourceSpan) : unit =
        if statements * float statementCost > float left then
            Refusal.at
                "too-much-unrolling"
                span
                $"writing out the loops, calls and registers takes more than the limit of {Budget.Statements} steps"
                "Import one round of the loop, and `repeat` it in a .kik script."

    member this.Spend(operators: int, span: SourceSpan) : unit =
        left <- left - int64 operators

        if left < 0L then
            this.Expect(1.0, span)

        if not (RuntimeHelpers.TryEnsureSufficientExecutionStack()) then
            Budget.RefuseDepth span

    member this.SpendStatement(span: SourceSpan) : unit = this.Spend(int statementCost, span)

    /// Runs `inner` one call or file deeper.
    member _.Nested(span: SourceSpan, inner: unit -> 'Result) : 'Result =
        if depth >= Limits.Nesting then
            Budget.RefuseDepth span

        depth <- depth + 1

        try
            inner ()
        finally
            depth <- depth - 1
