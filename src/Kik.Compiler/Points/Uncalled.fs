/// Tries the gates and circuits that no experiment reaches, on stand-in qubits and with unknown arguments.
module internal Kik.Compiler.Uncalled

open System.Collections.Generic
open Kik.Dsl.Checked
open Kik.Import

// Angles with nothing special about them, at which a gate must equal the standard one that it replaces.
let private sampleAngles = [| 0.7; 0.3; 1.1; 0.5 |]

let rec private addCallees (found: HashSet<Definition>) (statements: Statement[]) : unit =
    for statement in statements do
        match statement.Action with
        | Action.Call(Callee.Defined definition, _, _, _) -> found.Add definition |> ignore
        | Action.Inverse body
        | Action.For(_, _, body)
        | Action.Repeat(_, body)
        | Action.Initial body -> addCallees found body
        | Action.If(branches, otherwise) ->
            for _, body in branches do
                addCallees found body

            addCallees found otherwise
        | _ -> ()

/// Those that some statement calls, if only in a branch that is not taken.
let private mentioned (program: Program) : HashSet<Definition> =
    let found = HashSet<Definition> HashIdentity.Reference
    program.Definitions |> Array.iter (fun definition -> addCallees found definition.Body)
    program.Devices |> Array.iter (fun device -> addCallees found device.Body)

    for experiment in program.Experiments do
        experiment.Target |> Option.iter (fun target -> addCallees found target.Body)

        match experiment.Prepare with
        | Preparation.Statements prepare -> addCallees found prepare.Body
        | _ -> ()

    found

let private isImported (definition: Definition) : bool =
    definition.Body.Length > 0 && OpenQasm.recognises definition.Body[0].Span.Source

let private tryOut (context: Context) (definition: Definition) (arguments: Value[]) : unit =
    let standIns = definition.Qubits |> Array.mapi (fun at _ -> Value.Qubit(context.World.QubitCount + at))
    context.StandIns <- Some definition.Qubits
    let frame = Expressions.newFrame definition.FrameSize
    (Array.append arguments standIns).CopyTo(frame, 0)

    Statements.watched context definition.Span (frame, definition.Body) (fun () ->
        Statements.expand context Statements.topLevel (definition, false) (arguments, standIns))
    |> ignore

let check (world: World) (findings: Findings) : unit =
    let uncalled = world.Program.Definitions |> Array.filter (fun definition -> not (world.Called.ContainsKey definition))
    let guarded = if uncalled.Length = 0 then HashSet() else mentioned world.Program

    for definition in uncalled |> Array.filter (isImported >> not) do
        let context = Context(world, findings, IsGuessing = guarded.Contains definition)
        tryOut context definition (definition.Parameters |> Array.map (fun _ -> Value.Unknown))

        if definition.Replaces.IsSome && definition.Parameters.Length > 0 then
            // Other mistakes at these angles may be none at the user's.
            let sampled = Context(world, Findings())
            tryOut sampled definition (sampleAngles |> Array.truncate definition.Parameters.Length |> Array.map Value.Real)
            sampled.Findings.All |> Seq.filter (fun found -> found.Code = "not-standard") |> Seq.iter findings.Add
