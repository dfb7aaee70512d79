/// Types and units in the words of a message.
module internal Kik.Dsl.Types.Wording

open System
open System.Globalization
open Kik.Dsl
open Kik.Dsl.Types

let private isAbout (expected: float) (power: float) : bool = Dimension.isZero (power - expected)

let seconds (power: float) : string =
    if isAbout 1.0 power then
        "s"
    elif isAbout -1.0 power then
        "1/s"
    else
        "s^" + Math.Round(power, 3).ToString CultureInfo.InvariantCulture

let ofPower (power: float) : string =
    if isAbout 0.0 power then "a plain number"
    elif isAbout 1.0 power then "a time"
    elif isAbout -1.0 power then "a frequency"
    else "a quantity in " + seconds power

/// The power of time, where it is known.
let powerOf (dimension: Dimension) : float option =
    let resolved = Dimension.resolve dimension

    if resolved.Unknowns.IsEmpty then
        Some resolved.Time
    else
        None

let private ofShapes (shapes: Shapes) : string =
    match shapes with
    | Shapes.Qubits -> "a qubit or a register"
    | Shapes.Qubit -> "a qubit"
    | Shapes.Comparable -> "a number, a truth value or a qubit"
    | _ -> "a value"

let private ofNumber (isNeeded: bool) (kind: Kind) (dimension: Dimension) : string =
    let rank = if isNeeded then Kind.ceiling kind else Kind.floor kind

    match rank, powerOf dimension with
    | _ when rank = Rank.Dissipator && not isNeeded -> "a dissipator"
    | _ when isNeeded && isAbout 1.0 (Dimension.resolve dimension).Degree -> "a dissipator"
    | Rank.Operator, _ ->
        if isNeeded && kind.IsVarying then
            "a number or an operator"
        else
            "an operator"
    | Rank.Complex, _ when not isNeeded -> "a complex number"
    | Rank.Whole, _ when isNeeded -> "a whole number"
    | (Rank.Whole | Rank.Real), Some power when not (isAbout 0.0 power) -> ofPower power
    | Rank.Whole, _ when kind.IsFixed -> "a whole number"
    | (Rank.Real | Rank.Dissipator), _ -> "a real number"
    | _ -> "a number"

let rec private describe (isNeeded: bool) (isInner: bool) (described: Type) : string =
    match Type.resolve described with
    | Type.Invalid -> "a value"
    | Type.Truth -> "a truth value"
    | Type.Qubit -> "a qubit"
    | Type.Variable variable -> ofShapes variable.Shapes
    | Type.Number(kind, dimension) -> ofNumber isNeeded kind dimension
    | Type.List element ->
        match Type.resolve element with
        | Type.Qubit -> "a register"
        | Type.Variable _ -> "a list"
        | _ when isInner -> "a list"
        | _ -> $"a list, each element {describe isNeeded true element}"
    | Type.Function([ parameter ], result) when not isInner ->
        $"a function from {describe (not isNeeded) true parameter} to {describe isNeeded true result}"
    | Type.Function(parameters, _) -> "a function of " + Words.counted parameters.Length "argument"

let found (described: Type) : string = describe false false described

let needed (described: Type) : string = describe true false described

/// The two sides of a mismatch of units, where `found` has `excess` powers of time too many. None where the units
/// depend on the arguments of a definition.
let rec units (needed: Type) (found: Type) (excess: float) : (string * string) option =
    let inUnits (kind: Kind) (power: float) =
        let noun =
            match Kind.floor kind with
            | Rank.Operator -> Some "an operator"
            | Rank.Dissipator -> Some "a dissipator"
            | _ -> None

        match noun with
        | None -> ofPower power
        | Some noun when isAbout 0.0 power -> $"{noun} without a unit"
        | Some noun -> $"{noun} in {seconds power}"

    match Type.resolve needed, Type.resolve found with
    | Type.List first, Type.List second -> units first second excess
    | Type.Number _, Type.Number(kind, dimension) when (powerOf dimension).IsSome ->
        let power = (Dimension.resolve dimension).Time
        Some(inUnits kind (power - excess), inUnits kind power)
    | _ -> None
