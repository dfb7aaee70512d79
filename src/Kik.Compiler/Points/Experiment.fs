namespace Kik.Compiler

open System
open System.Collections.Concurrent
open Kik.Dsl
open Kik.Dsl.Checked
open Kik.Sources

/// The parts of one point that no sweep changes, for the other points to share.
[<ReferenceEquality>]
type private Unswept = {
    Values: World
    SameDevice: Device option
    SameTarget: Stage option
    SamePreparation: Stage option
}

/// An `estimate` or an `rb`. Thread-safe.
[<Sealed>]
type internal Experiment(setup: Setup, experiment: Checked.Experiment) =
    let sweeps = lazy (Sweeps(setup, experiment.Sweeps))
    let mutable unswept: Unswept option = None

    let stage (context: Context) (statements: Framed<Statement[]> option) =
        let plan =
            match statements with
            | Some part when part.Body.Length > 0 ->
                Statements.circuit context part.Body[0].Span (Expressions.newFrame part.FrameSize) part.Body
            | _ -> Plan.empty

        Stage(experiment.Span, plan, context.World.Propagators)

    let checkRegister (context: Context) =
        let count = context.World.QubitCount

        match setup.Program.Calibration with
        | Some calibration when count > setup.Program.Physical.Length ->
            context.Abort<unit>(calibration.Span, Refusal.NotCalibrated(count, setup.Program.Physical.Length))
        | _ when count = 0 -> context.Abort<unit>(experiment.Span, Refusal.NoQubits)
        | _ -> ()

    let build (index: int) =
        let values = sweeps.Value.At index
        let earlier = unswept

        let lasting =
            earlier
            |> Option.map _.Values.Lasting
            |> Option.defaultWith (fun () -> ConcurrentDictionary(1, 16))

        let context =
            Context(World(setup, lasting), Findings.Of setup.Program.Mistakes, Annotate = sweeps.Value.Annotate values)

        let swept = readOnlyDict (Seq.zip (experiment.Sweeps |> Seq.map _.Param) values)
        let qubitsStay = Globals.evaluate context swept (earlier |> Option.map _.Values)

        // With a register lost, all that follows would be mistaken too.
        if
            Array.exists2
                (fun (declared: Global) (value: Value) ->
                    (declared.Kind.IsRegister || declared.Kind.IsQubit) && value.IsUnknown)
                setup.Program.Globals
                context.World.Globals
        then
            context.Findings.ThrowIfAny()

        checkRegister context

        // Gives the part, and gives it again if it is the same at every point.
        let part (known: Unswept -> 'Part option) (make: Context -> 'Part) =
            context.Varies <- false
            context.Refuel()

            let made =
                earlier |> Option.bind known |> Option.defaultWith (fun () -> make context)

            made, (if context.Varies then None else Some made)

        let prepare =
            match experiment.Prepare with
            | Preparation.Statements statements -> Some statements
            | _ -> None

        let device, sameDevice = part _.SameDevice Device.evaluate

        let target, sameTarget =
            part _.SameTarget (fun inner -> stage inner experiment.Target)

        let preparation, samePreparation =
            part _.SamePreparation (fun inner -> stage inner prepare)

        context.Refuel()
        let settings = Settings.evaluate context experiment

        if context.Omissions > 0 && context.Findings.Count = 0 then
            context.Report(experiment.Span, Refusal.WrongSort("made of known values", "not"))

        context.Findings.ThrowIfAny()

        if qubitsStay && earlier.IsNone then
            unswept <-
                Some {
                    Values = context.World
                    SameDevice = sameDevice
                    SameTarget = sameTarget
                    SamePreparation = samePreparation
                }

        let parts = {
            World = context.World
            Device = device
            Target = target
            Preparation = preparation
            Settings = settings
        }

        Point(experiment, sweeps.Value.Named(index, values), parts)

    let first = lazy (build 0)

    member _.Name: string = experiment.Name

    member _.Span: SourceSpan = experiment.Span

    member _.IsRb: bool = experiment.IsRb

    member _.PointCount: int = sweeps.Value.Count

    /// Only the first point is kept, so that a long sweep takes no more memory than a short one.
    member this.Point(index: int) : Point =
        ArgumentOutOfRangeException.ThrowIfNegative index
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, this.PointCount)
        if index = 0 then first.Value else build index
