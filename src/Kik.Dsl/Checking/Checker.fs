/// Checks a whole program. Nearly always that takes one pass.
module internal Kik.Dsl.Checking.Checker

open KikLang
open Kik.Dsl
open Kik.Dsl.Checked

/// A sweep can depend on a param that another sweep widens, but a rank grows at most twice.
let rec private widen
    (run: Map<int, Globals.Widening> -> Pass.Outcome)
    (assumed: Map<int, Globals.Widening>)
    : Pass.Outcome =
    let outcome = run assumed

    let ranks (widenings: Map<int, Globals.Widening>) =
        widenings |> Map.map (fun _ wider -> wider.Rank)

    if outcome.Errors.IsEmpty && ranks outcome.Widenings <> ranks assumed then
        widen run outcome.Widenings
    else
        // The pass before had no errors, so the sweeps are the cause of these.
        let blame (error: Diagnostic) =
            (error, Seq.truncate 3 assumed)
            ||> Seq.fold (fun error (KeyValue(index, wider)) ->
                let name =
                    outcome.Program.Globals
                    |> Array.tryItem index
                    |> Option.fold (fun _ param -> param.Name) ""

                error.WithLabel(
                    wider.Cause,
                    $"this sweep gives {Words.quoted name} values of a wider type than its own"
                ))

        {
            outcome with
                Errors = List.map blame outcome.Errors
        }

/// Units may appear in a program whose durations are plain, as in `T / 1 ns`. The reading with fewer errors wins, so
/// that the odd one out is reported and not all the others.
let private bestPass (linked: Linked) (set: Map<string, Syntax.Expr>) : Pass.Outcome =
    let attempt (hasUnits: bool) =
        widen (Pass.run linked set hasUnits) Map.empty

    let first = attempt linked.UsesUnits

    let isOfUnits (error: Diagnostic) =
        error.Code = "wrong-unit" || error.Code = Checking.Terms.MixedUnits

    if
        linked.UsesUnits
        && first.Program.Calibration.IsNone
        && List.exists isOfUnits first.Errors
    then
        let second = attempt false

        if second.Errors.Length < first.Errors.Length then
            second
        else
            first
    else
        first

/// File by file, and by position within each.
let private inReadingOrder (diagnostics: Diagnostic list) : Diagnostic list =
    diagnostics
    |> List.groupBy _.File
    |> List.collect (
        snd
        >> List.sortBy (fun each -> if each.Span.HasValue then each.Span.Value.Start else -1)
    )

let refusal (errors: Diagnostic seq) : KikException =
    KikException(
        errors
        |> List.ofSeq
        |> inReadingOrder
        |> List.truncate Kik.Sources.Limits.Diagnostics
        |> Array.ofList
    )

/// `set` holds the values from `--set`. The program comes with its `Mistakes`, unless some of its text could not be
/// read: then they are thrown.
let examine (linked: Linked) (set: Map<string, Syntax.Expr>) : Program =
    let outcome = bestPass linked set
    let isError (diagnostic: Diagnostic) = diagnostic.Severity = Severity.Error

    match List.filter isError linked.Diagnostics with
    | [] when outcome.Errors.IsEmpty -> {
        outcome.Program with
            Warnings = [| yield! outcome.Program.Warnings; yield! LateGates.warnings outcome.Program |]
      }
    | [] when outcome.IsWhole -> {
        outcome.Program with
            Mistakes = Array.ofList outcome.Errors
      }
    | unread -> raise (refusal (unread @ outcome.Errors))

let requireSound (program: Program) : unit =
    if program.Mistakes.Length > 0 then
        raise (refusal program.Mistakes)

/// Throws a KikException with every mistake that it finds.
let check (linked: Linked) (set: Map<string, Syntax.Expr>) : Program =
    let program = examine linked set
    requireSound program
    program
