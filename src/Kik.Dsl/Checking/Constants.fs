/// The few values that the checker itself needs: the exponent of a quantity, and the qubits of a calibration.
module internal Kik.Dsl.Checking.Constants

open Kik.Sources
open Kik.Dsl.Syntax
open Kik.Dsl.Checked

[<Literal>]
let private MostSteps = 100_000

let private calculate (left: float) (operator: Arithmetic) (right: float) : float =
    match operator with
    | Add -> left + right
    | Subtract -> left - right
    | Multiply -> left * right
    | Divide -> left / right
    | Remainder -> left - right * floor (left / right)
    | Power -> left ** right

/// Arithmetic on literals and on global values that are such. `takesParams` is for what no sweep may change.
[<Sealed>]
type Folder(context: Context, takesParams: bool) =
    let mutable steps = 0

    let rec definitionOf (depth: int) (expr: Expr) : (int * Form) option =
        steps <- steps + 1

        match expr.Form with
        | _ when depth > Limits.Nesting || steps > MostSteps -> None
        | Form.Global index ->
            match context.Globals[index].Kind with
            | GlobalKind.Let value -> definitionOf (depth + 1) value.Body
            | GlobalKind.Param value when takesParams -> definitionOf (depth + 1) value.Body
            | _ -> None
        | form -> Some(depth + 1, form)

    let rec number (depth: int) (expr: Expr) : float option =
        match definitionOf depth expr with
        | Some(_, Form.Number value) -> Some value
        | Some(depth, Form.Negate inner) -> number depth inner |> Option.map (~-)
        | Some(depth, Form.Chain(first, rest)) ->
            (number depth first, rest)
            ||> Array.fold (fun total (operator, next) ->
                total
                |> Option.bind (fun left -> number depth next |> Option.map (calculate left operator)))
        | _ -> None

    member _.Number(expr: Expr) : float option =
        number 0 expr |> Option.filter System.Double.IsFinite

    /// A list of at most `Limits.Qubits` numbers.
    member _.Numbers(expr: Expr) : float[] option =
        match definitionOf 0 expr with
        | Some(depth, Form.List elements) when elements.Length <= Limits.Qubits ->
            let values = Array.choose (number depth) elements

            if values.Length = elements.Length then
                Some values
            else
                None
        | Some(depth, Form.Range(first, last, step)) ->
            match number depth first, number depth last, step |> Option.fold (fun _ -> number depth) (Some 1.0) with
            | Some first, Some last, Some step when abs ((last - first) / step) < float Limits.Qubits ->
                Some(Array.init (max 0 (int (floor ((last - first) / step)) + 1)) (fun k -> first + float k * step))
            | _ -> None
        | _ -> None
