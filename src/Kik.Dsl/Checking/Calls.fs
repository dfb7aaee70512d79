/// Calls of gates and circuits.
module internal Kik.Dsl.Checking.Calls

open Kik.Sources
open Kik.Dsl
open Kik.Dsl.Checked
open Kik.Dsl.Types

/// An expression that must give a qubit or a register.
let qubits (context: Context) (subject: unit -> string) (expr: Syntax.Expr) : Expr =
    let value, found = Expressions.infer context expr

    if not (Type.resolve found).IsQubit then
        Demands.fits context subject (context.Solver.Fresh Shapes.Qubits) found expr.Span
        |> ignore

    value

let usage (name: string) (parameters: string seq) (qubits: string seq) : string =
    let arguments =
        if Seq.isEmpty parameters then
            ""
        else
            "(" + String.concat ", " parameters + ")"

    (name + arguments + " " + String.concat ", " qubits).TrimEnd()

/// What a call needs to know of a gate or circuit.
[<ReferenceEquality>]
type private Target = {
    Callee: Callee
    ParameterNames: string seq
    QubitNames: string seq
    ParameterTypes: Type[]
    /// None for a gate, which takes qubits and registers alike.
    QubitTypes: Type option[]
}

let private ofStandard (context: Context) (gate: StandardGate) : Target = {
    Callee =
        if context.IsStandardBody && gate.StandsAlone then
            Callee.InForce gate
        else
            Callee.Standard gate
    ParameterNames = gate.Parameters
    QubitNames = gate.Qubits
    ParameterTypes = Array.create gate.Parameters.Length Type.real
    QubitTypes = Array.create gate.Qubits.Length None
}

let private ofCallable (context: Context) (callable: Callable) : Target =
    let definition = callable.Definition

    let types =
        match Scheme.instantiate context.Solver callable.Signature with
        | Type.Function(parameters, _) -> Array.ofList parameters
        | _ -> [||]

    let parameterTypes, qubitTypes = Array.splitAt definition.Parameters.Length types

    {
        Callee = Callee.Defined definition
        ParameterNames = definition.Parameters
        QubitNames = definition.Qubits
        ParameterTypes = parameterTypes
        QubitTypes =
            qubitTypes
            |> Array.map (fun qubit -> if definition.Kind.IsGate then None else Some qubit)
    }

let private find (context: Context) (name: string) : Target option =
    match context.Callables.TryGetValue name with
    | true, callable -> Some(ofCallable context callable)
    | false, _ -> StandardGates.tryFind name |> Option.map (ofStandard context)

/// Checks one argument or operand. `needed` is None where any qubit or register will do.
let private given
    (context: Context)
    (name: string)
    (noun: string)
    (names: string seq)
    (position: int)
    (needed: Type option)
    (expr: Syntax.Expr)
    : Expr =
    let subject () =
        $"the {noun} {Words.quoted (Seq.item position names)} of {Words.quoted name}"

    match needed with
    | None -> qubits context subject expr
    | Some needed ->
        let value, found = Expressions.infer context expr
        Demands.fits context subject needed found expr.Span |> ignore
        value

let private fitted
    (context: Context)
    (name: string)
    (target: Target)
    (arguments: Syntax.Expr[])
    (operands: Syntax.Expr[])
    : Action =
    let argument position expr =
        given context name "argument" target.ParameterNames position (Some target.ParameterTypes[position]) expr

    let operand position expr =
        given context name "operand" target.QubitNames position target.QubitTypes[position] expr

    let scope = if context.IsStandardBody then None else Some context.Scope
    Action.Call(target.Callee, Array.mapi argument arguments, Array.mapi operand operands, scope)

/// None after a mistake in the name or the counts.
let check
    (context: Context)
    (name: Syntax.Name)
    (arguments: Syntax.Expr[])
    (operands: Syntax.Expr[])
    (span: SourceSpan)
    : Action option =
    let checkAlone () =
        for expr in Array.append arguments operands do
            Expressions.infer context expr |> ignore

    match find context name.Text with
    | Some target when
        target.ParameterTypes.Length = arguments.Length
        && target.QubitTypes.Length = operands.Length
        ->
        Some(fitted context name.Text target arguments operands)
    | Some target ->
        let wrongCount =
            Demands.wrongCount context name.Text (usage name.Text target.ParameterNames target.QubitNames)

        // One report does for both lists: `h(a)` is one mistake.
        if target.ParameterTypes.Length <> arguments.Length then
            wrongCount "argument" target.ParameterTypes.Length arguments.Length span
        else
            wrongCount "qubit" target.QubitTypes.Length operands.Length span

        checkAlone ()
        None
    | None ->
        UnknownNames.gate context name

        // After `measure` or `qubits`, what follows is no list of values.
        if
            (Habits.ofOpeningWord name.Text).IsNone
            && not (List.contains name.Text Words.declarations)
        then
            checkAlone ()

        None
