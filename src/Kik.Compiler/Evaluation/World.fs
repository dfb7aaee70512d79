namespace Kik.Compiler

open System
open System.Collections.Concurrent
open System.Runtime.CompilerServices
open Kik.Dsl.Checked
open Kik.Runtime

/// Where statements run.
[<ReferenceEquality>]
type internal Place = {
    /// The gates in force, for the bodies of standard gates and imported circuits.
    Scope: GateScope
    /// The gate that is being built, with its qubits.
    Within: (string * int[]) option
    /// The gate that error budgets put its terms down to.
    Outermost: string | null
    /// Whether it stands for a standard gate, whose parts are put down to the statement that calls it.
    IsAnonymous: bool
}

/// All that the plan of a call depends on.
[<Sealed>]
type internal Call(definition: Definition, values: Value[], place: Place) =
    // A gate starts afresh, but a circuit goes on where it is called.
    let scope, within =
        match definition.Kind, place.Within with
        | DefinitionKind.Gate, _ -> None, [||]
        | DefinitionKind.Circuit, None -> Some place.Scope, [||]
        | DefinitionKind.Circuit, Some(_, qubits) -> Some place.Scope, qubits

    let hash =
        let mutable sum = RuntimeHelpers.GetHashCode definition

        for value in values do
            sum <- HashCode.Combine(sum, Value.hash true value)

        sum

    member private _.Definition = definition

    member private _.Values = values

    member private _.Outermost = place.Outermost

    member private _.Scope = Option.toObj scope

    member private _.Within = within

    override _.GetHashCode() = hash

    override this.Equals other =
        match other with
        | :? Call as call ->
            obj.ReferenceEquals(definition, call.Definition)
            && obj.ReferenceEquals(this.Scope, call.Scope)
            && String.Equals(place.Outermost, call.Outermost)
            && values.Length = call.Values.Length
            && Array.forall2 (Value.same true) values call.Values
            && within.Length = call.Within.Length
            && Array.forall2 (=) within call.Within
        | _ -> false

/// What all points of a program have in common.
[<ReferenceEquality>]
type internal Setup = {
    Program: Program
    /// Whether an ideal `cz`, `rzz` and the like stay one gate, as a circuit file wants them.
    KeepsStandardGates: bool
    /// The definitions that have been called at some point.
    Called: ConcurrentDictionary<Definition, bool>
}

/// The values of a program at one point of a sweep, and what has been worked out from them. Thread-safe once its
/// globals are set.
[<Sealed>]
type internal World(setup: Setup, lasting: ConcurrentDictionary<Call, Plan>) =
    let program = setup.Program

    member _.Program: Program = program

    member _.KeepsStandardGates: bool = setup.KeepsStandardGates

    member val Globals: Value[] = Array.create program.Globals.Length Value.Unknown

    /// Which globals depend on a swept param.
    member val Varies: bool[] = Array.zeroCreate program.Globals.Length

    member val QubitNames: ResizeArray<string> = ResizeArray()

    /// The plans of calls that depend on no swept param. The points of a sweep share them.
    member _.Lasting: ConcurrentDictionary<Call, Plan> = lasting

    /// The plans of the other calls.
    member val Passing: ConcurrentDictionary<Call, Plan> = ConcurrentDictionary(1, 16)

    member _.Called: ConcurrentDictionary<Definition, bool> = setup.Called

    member val Evolutions: Evolutions = Evolutions()

    member val Propagators: Propagators = Propagators()

    member val Surveys: ConcurrentDictionary<Signal * float, SignalSurvey> = ConcurrentDictionary(1, 16)

    member _.IsFromCalibration(definition: Definition) : bool =
        program.Calibration
        |> Option.exists (fun calibration -> calibration.Script = definition.Span.Source.Text)

    member this.QubitCount: int = this.QubitNames.Count

    /// Qubits past the register stand in for those of a gate that nothing calls.
    member this.IsStandIn(qubit: int) : bool = qubit >= this.QubitCount
