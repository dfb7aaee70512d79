/// Applies a gate: finds it, broadcasts it over registers, and applies its modifiers.
module internal Kik.Import.Qasm.Calls

open System
open System.Collections.Generic
open Kik.Import
open Kik.Import.Qasm.Evaluation
open Kik.Import.Qasm.Syntax
open Kik.Import.Qasm.Values
open Kik.Sources

/// A gate that was found: its shape, and how to add it to a draft at given angles and qubits.
type private Found = GateShape * (Draft -> float array -> int array -> unit)

let private addDefined (span: SourceSpan) (output: Draft) (gate: ImportedGate, body: Draft) (qubits: int array) : unit =
    if qubits.Length = 0 then
        output.Phase <- output.Phase + body.Phase
    else
        output.Enclose(ImportedOperation.Defined(gate, qubits, span), body, 1.0, span)

let private standard (reader: Reader) (name: string) (span: SourceSpan) : Found option =
    let kikName = VendorGates.renamed.GetValueOrDefault(name, name)

    let add (output: Draft) angles qubits =
        output.Add(ImportedOperation.Standard(kikName, angles, qubits, span), span)
        let excess = VendorGates.phaseInSpecification name angles
        output.HasDisputedPhase <- output.HasDisputedPhase || excess <> 0.0

        if not reader.LooksLikeBraket then
            output.Phase <- output.Phase + excess

    match reader.Options.StandardGates.TryGetValue kikName with
    | true, shape -> Some(shape, add)
    | _ -> None

let private ofVendor (name: string) (span: SourceSpan) : Found option =
    match VendorGates.composed.TryGetValue name with
    | true, gate ->
        let add (output: Draft) angles qubits =
            let steps, phase = gate.Steps angles
            let body = Draft(output.Budget, Phase = phase)
            steps |> List.iter (fun step -> body.Add(step, [| 0; 1; 2 |], span))

            addDefined
                span
                output
                ({
                    Name = name
                    Angles = angles
                    Body = body.Operations.ToArray()
                 },
                 body)
                qubits

        Some(gate.Shape, add)
    | _ when name = "gphase" ->
        Some({ Angles = 1; Qubits = 0 }, fun output angles _ -> output.Phase <- output.Phase + angles[0])
    | _ -> None

let private refuseMissing (scope: Scope) (callee: Name) : 'Never =
    match callee.Text with
    | "measure_ff"
    | "cc_prx" -> refuseFeedForward callee.At "the bit that `measure_ff` hands to `cc_prx`"
    | name when scope.Gates.ContainsKey name || name = "Rxxyyzz_zphase" || name = "sleep" ->
        Refusal.at
            "opaque-gate"
            callee.At
            $"{Refusal.quote name} is opaque: the file does not say what it does"
            "Define it with `gate`."
    | name ->
        let known =
            Seq.concat [
                scope.Reader.Options.StandardGates.Keys
                VendorGates.renamed.Keys
                scope.Gates.Keys
            ]

        Scope.refuseUnknown "gate" name callee.At known "Define it with `gate` before this line."

let private find (scope: Scope) (callee: Name) (span: SourceSpan) : Found =
    match scope.Gates.TryFind callee.Text with
    | Some { Takes = shape; Expand = Some expand } ->
        shape, (fun output angles -> addDefined span output (expand span angles))
    | _ ->
        match standard scope.Reader callee.Text span with
        | Some found -> found
        | None ->
            ofVendor callee.Text span
            |> Option.defaultWith (fun () -> refuseMissing scope callee)

let private angleOf (scope: Scope) (argument: Expression) : float =
    let before = scope.Reader.Truncations
    let angle = toReal argument.Span (evaluate scope argument)

    if scope.Reader.Truncations > before then
        scope.Reader.Warn(
            "integer-arithmetic",
            argument.Span,
            "between integers, OpenQASM 3 takes `/` to drop the remainder and `^` to be exclusive or: `1/2` is 0",
            "If that is not meant, write `1.0/2`, and `**` for a power."
        )

    angle

/// How often a gate is applied: once for each qubit of its registers. One of a single qubit stands for that qubit.
let private rounds (call: Call) (span: SourceSpan) (operands: int array array) : int =
    let longest = operands |> Array.fold (fun most qubits -> max most qubits.Length) 1

    for qubits in operands do
        if qubits.Length <> longest && qubits.Length <> 1 then
            Refusal.at
                "register-sizes"
                span
                ($"the registers given to {Refusal.quote call.Callee.Text} must have one size, "
                 + $"and they have {qubits.Length} and {longest} qubits")
                "Use slices of equal length, or a loop."

    longest

let private requireDistinct (span: SourceSpan) (qubits: int array) : unit =
    let repeats =
        match qubits.Length with
        | 0
        | 1 -> false
        | 2 -> qubits[0] = qubits[1]
        | count -> HashSet(qubits).Count < count

    if repeats then
        Refusal.at "repeated-qubit" span "this gate is given the same qubit twice" "Give it different qubits."

/// The value that each control qubit must have.
let private controlValues (scope: Scope) (call: Call) : bool array = [|
    for modifier in call.Modifiers do
        match modifier with
        | Modifier.Control(onOne, None) -> onOne
        | Modifier.Control(onOne, Some count) ->
            match toIndex count.Span (evaluate scope count) with
            | number when number >= 1 && number <= call.Operands.Length ->
                scope.Reader.Budget.Spend(number, count.Span)
                yield! Array.create number onOne
            | _ ->
                Refusal.at
                    "wrong-count"
                    count.Span
                    $"the number of controls must lie in 1 to the {call.Operands.Length} given"
                    "List the control qubits first, then the gate's own."
        | _ -> ()
|]

let private addModified
    (scope: Scope)
    (call: Call)
    (span: SourceSpan)
    (controls: bool array)
    (add: Draft -> int array -> unit)
    (qubits: int array)
    : unit =
    let controlQubits, own = Array.splitAt controls.Length qubits
    let mutable body = Draft scope.Reader.Budget
    let mutable showsPhase = controls.Length > 0
    add body own

    // A control commutes with inverses and powers, so all controls can come last.
    for modifier in List.rev call.Modifiers do
        match modifier with
        | Modifier.Inverse -> body <- Powers.inverse span body
        | Modifier.Power written ->
            let exponent = angleOf scope written
            showsPhase <- showsPhase || not (Double.IsInteger exponent)
            body <- Powers.power span exponent own body
        | Modifier.Control _ -> ()

    if showsPhase && body.HasDisputedPhase then
        let follows =
            if scope.Reader.LooksLikeBraket then
                "Braket and Qiskit"
            else
                "the specification"

        scope.Reader.Warn(
            "disputed-phase",
            span,
            "the global phase of `U`, `u2` or `u3` matters here, and the OpenQASM 3 specification gives another "
            + $"than Braket and Qiskit do; this follows {follows}",
            "`cu(θ, φ, λ, γ)` and the rotations mean the same everywhere."
        )

    if controls.Length = 0 then
        scope.Output.Append(body, span)
    else
        Controls.add scope.Output span (Array.zip controlQubits controls) body

let private requireCount (callee: Name) (noun: string) (needed: int) (found: int) (hint: string) : unit =
    if needed <> found then
        Refusal.at
            "wrong-count"
            callee.At
            $"{Refusal.quote callee.Text} takes {Refusal.count needed noun} here, and is given {found}"
            hint

let applyGate (scope: Scope) (call: Call) (span: SourceSpan) : unit =
    let shape, add = find scope call.Callee span

    let controls =
        if call.Modifiers.IsEmpty then
            [||]
        else
            controlValues scope call

    requireCount
        call.Callee
        "angle"
        shape.Angles
        call.Arguments.Length
        "Angles go in round brackets, before the qubits."

    // `gphase` may name qubits, to which it does nothing.
    let count =
        if shape.Qubits = 0 then
            max controls.Length call.Operands.Length
        else
            controls.Length + shape.Qubits

    requireCount call.Callee "qubit" count call.Operands.Length "Separate the qubits with commas."
    let angles = Array.map (angleOf scope) (Array.ofList call.Arguments)

    let operands =
        Array.ofList call.Operands
        |> Array.map (fun operand -> toQubits operand.Span (evaluate scope operand))

    let applyTo (qubits: int array) =
        scope.Reader.Budget.Spend(qubits.Length, span)

        let qubits =
            if shape.Qubits = 0 then
                Array.take controls.Length qubits
            else
                qubits

        requireDistinct span qubits

        if not scope.InGate then
            scope.Reader.Wires.Apply(qubits, span)

        if call.Modifiers.IsEmpty then
            add scope.Output angles qubits
        else
            addModified scope call span controls (fun output -> add output angles) qubits

    for round in 0 .. rounds call span operands - 1 do
        applyTo (operands |> Array.map (fun qubits -> qubits[min round (qubits.Length - 1)]))
