/// Reads the files that a script names, and lays their contents out in its declarations' places.
module internal Kik.Dsl.Linker

open System
open System.Collections.Generic
open System.Globalization
open System.IO
open Kik.Import
open Kik.Sources
open KikLang
open Kik.Dsl.Syntax

/// A declaration, or a whole file that is given as text. Paths are already joined to their folders.
[<RequireQualifiedAccess; ReferenceEquality>]
type private Piece =
    | Declared of Declaration
    /// The circuit that is given in place of a script.
    | Circuit of SourceText
    | Unreadable

let private qasmOptions (options: LoadOptions) : QasmOptions = {
    StandardGates =
        readOnlyDict [
            for gate in StandardGates.all -> gate.Name, { Angles = gate.Parameters.Length; Qubits = gate.Qubits.Length }
        ]
    Inputs = options.Inputs
}

/// Stands for a file that the command line names, or for all of the given circuit.
let private flagged (flag: string) (text: string) : Name =
    let source = SourceText(flag, text)
    { Text = text; Span = SourceSpan(source, 0, source.Text.Length) }

let private declaresQubits (piece: Piece) : bool =
    match piece with
    | Piece.Declared(Declaration.Qubits _ | Declaration.Import _)
    | Piece.Circuit _ -> true
    | _ -> false

let private isCalibration (piece: Piece) : bool =
    match piece with
    | Piece.Declared declaration -> declaration.IsCalibration
    | _ -> false

let private isExperiment (piece: Piece) : bool =
    match piece with
    | Piece.Declared declaration -> declaration.IsExperiment
    | _ -> false

/// `seen` holds the defined gates that have been looked into.
let rec private holdsDelay (seen: HashSet<ImportedGate>) (operations: ImportedOperation[]) : bool =
    operations
    |> Array.exists (function
        | ImportedOperation.Delay _ -> true
        | ImportedOperation.Defined(gate, _, _) -> seen.Add gate && holdsDelay seen gate.Body
        | ImportedOperation.Inverse(body, _) -> holdsDelay seen body
        | _ -> false)

/// Follows `use`.
[<Sealed>]
type private Scripts(files: SourceFiles, diagnostics: List<Diagnostic>) =
    let finished = HashSet<string> StringComparer.Ordinal
    let mutable usesUnits = false

    // One file may be named as `a.kik` and by its whole path.
    let identity (path: string) : string =
        try
            Path.GetFullPath path
        with :? ArgumentException ->
            path

    member _.UsesUnits: bool = usesUnits

    /// `users` are the files that lead here, the nearest first.
    member scripts.Expand(source: SourceText, users: string list, pieces: List<Piece>) : unit =
        let script = Parsing.Parser.script source
        let beside (path: Name) = { path with Text = SourceFiles.Beside(source.Path, path.Text) }
        diagnostics.AddRange script.Errors
        usesUnits <- usesUnits || script.UsesUnits

        for declaration in script.Declarations do
            match declaration with
            | Declaration.Use path -> scripts.Use(beside path, source.Path :: users, pieces)
            | Declaration.Import(path, name) -> pieces.Add(Piece.Declared(Declaration.Import(beside path, name)))
            | Declaration.Calibration(path, on, settings) ->
                pieces.Add(Piece.Declared(Declaration.Calibration(beside path, on, settings)))
            | Declaration.Missing(("use" | "import" | "calibration") :: _) -> pieces.Add Piece.Unreadable
            | _ -> pieces.Add(Piece.Declared declaration)

    member scripts.Use(path: Name, users: string list, pieces: List<Piece>) : unit =
        let refuse (code: string) (message: string) (hint: string) =
            raise (KikException(Diagnostic.Error(code, path.Span, message).WithHint hint))

        try
            let own = identity path.Text

            match users |> List.tryFindIndex (fun user -> identity user = own) with
            | Some last ->
                let circle = List.rev (path.Text :: List.take (last + 1) users) |> List.map Words.quoted
                refuse "circular-use" ("these files use each other: " + String.concat " uses " circle)
                    "Move what they share into a file that uses neither."
            | None when users.Length > Limits.Nesting -> raise (KikException(Parsing.Tokens.tooDeep path.Span))
            | None when finished.Add own ->
                let source = files.ReadText(path.Text, path.Span)

                if OpenQasm.recognises source then
                    refuse "wrong-file" "`use` takes a .kik script, but this is OpenQASM" "Write `import \"file.qasm\" as name`."

                scripts.Expand(source, users, pieces)
            | None -> ()
        with :? KikException as refusal ->
            diagnostics.AddRange refusal.Diagnostics
            pieces.Add Piece.Unreadable

/// Puts the files of `--device` and `--calibration` where a script would name them.
let private withFlags (scripts: Scripts) (options: LoadOptions) (own: Piece list) : Piece list =
    let device = List<Piece>()

    match options.Device with
    | null -> ()
    | path -> scripts.Use(flagged "--device" path, [], device)

    // A device that declares no qubits may still name those of the program.
    let before =
        if Seq.exists declaresQubits device then 0 else 1 + defaultArg (List.tryFindIndex declaresQubits own) -1

    let pieces = List.insertManyAt before (device |> Seq.filter (isExperiment >> not)) own

    match options.Calibration with
    | null -> pieces
    | path when List.exists isCalibration pieces ->
        pieces
        |> List.map (function
            | Piece.Declared(Declaration.Calibration(_, on, settings)) ->
                Piece.Declared(Declaration.Calibration(flagged "--calibration" path, on, settings))
            | other -> other)
    | path -> Piece.Declared(Declaration.Calibration(flagged "--calibration" path, None, [||])) :: pieces

/// Reads circuits and calibrations, and settles which of the program's qubits each circuit acts on.
[<Sealed>]
type private Layout(files: SourceFiles, options: LoadOptions, isCalibrated: bool, diagnostics: List<Diagnostic>) =
    let parts = List<Part>()
    let inputs = List<string>()
    let mutable hasQubits = false
    let mutable hasDelay = false
    let mutable calibratedAt: SourceSpan option = None
    let mutable importedNumbers: int[] option = None
    let mutable on: int[] option = options.On |> Option.ofObj |> Option.map Seq.toArray

    let refuseOn (message: string) (hint: string) : unit =
        raise (KikException(Diagnostic.Error("wrong-placement", "--on", message).WithHint hint))

    let declareRegister (size: int) (span: SourceSpan) : unit =
        if size = 0 then
            Diagnostic
                .Error("empty-circuit", span, "no gate of this circuit touches a qubit, so there is nothing to measure")
                .WithHint "Check that it is the right file."
            |> KikException
            |> raise

        let count = { Value = float size; IsWhole = true; IsImaginary = false; TimePower = 0 }
        let register = { Text = "q"; Span = span }, Some { Form = Form.Number count; Span = span }
        parts.Add(Part.Declaration(Declaration.Qubits [| register |]))

    let positionsIn (numbers: int[]) : IReadOnlyDictionary<int, int> =
        numbers |> Seq.mapi (fun position number -> number, position) |> readOnlyDict

    let import (source: SourceText) (name: Name) (isWholeProgram: bool) : unit =
        let circuit = OpenQasm.read files (qasmOptions options) source
        let numbers = circuit.Qubits |> Array.map _.Number
        hasDelay <- hasDelay || holdsDelay (HashSet HashIdentity.Reference) circuit.Operations
        inputs.AddRange circuit.Inputs
        diagnostics.AddRange circuit.Warnings

        match on with
        | Some chosen when isWholeProgram && chosen.Length <> numbers.Length ->
            let touched = Words.counted numbers.Length "qubit"
            refuseOn $"the circuit touches {touched}, but `--on` names {chosen.Length}" "Name one for each that a gate touches, in order."
        | _ -> ()

        let place: int -> int =
            match importedNumbers |> Option.map positionsIn, on with
            | _ when not hasQubits ->
                declareRegister numbers.Length name.Span
                importedNumbers <- Some numbers
                let positions = positionsIn numbers
                fun number -> positions[number]
            | Some positions, _ when Array.forall positions.ContainsKey numbers -> fun number -> positions[number]
            | _, Some chosen when isWholeProgram && not isCalibrated ->
                // The device's script has declared its own qubits, and `--on` chooses among those.
                on <- None
                let positions = positionsIn numbers
                fun number -> chosen[positions[number]]
            | _ -> id

        parts.Add(Part.Import(name, circuit, place))

    let calibrate (path: Name) (chosen: Expr option) (settings: Setting[]) : unit =
        calibratedAt
        |> Option.iter (fun earlier ->
            Diagnostic
                .Error("second-calibration", path.Span, "a program runs on one device, but this is a second calibration")
                .WithLabel(earlier, "the first is here")
                .WithHint "Keep one of them."
            |> KikException
            |> raise)

        calibratedAt <- Some path.Span
        let device = Calibration.read files (Calibrations.durations options settings) path.Text (Some path.Span)
        parts.Add(Part.Calibration(device, path, (if on.IsSome then None else chosen), settings))

    member _.RequireDistinctOn() : unit =
        match on with
        | Some chosen when chosen.Length = 0 || Array.min chosen < 0 || (Array.distinct chosen).Length < chosen.Length ->
            let given = chosen |> Seq.truncate 20 |> Seq.map _.ToString(CultureInfo.InvariantCulture) |> String.concat ","
            refuseOn $"`--on` needs qubit numbers from 0 up, each at most once, but is given `{given}`" "Write it as in `--on 4,5,7`."
        | _ -> ()

    member _.Add(piece: Piece, circuitName: Name) : unit =
        try
            match piece with
            | Piece.Declared(Declaration.Import(path, name)) -> import (files.ReadText(path.Text, path.Span)) name false
            | Piece.Declared(Declaration.Calibration(path, chosen, settings)) -> calibrate path chosen settings
            | Piece.Declared declaration -> parts.Add(Part.Declaration declaration)
            | Piece.Circuit source -> import source circuitName true
            | Piece.Unreadable -> parts.Add Part.Unreadable
        with :? KikException as refusal ->
            diagnostics.AddRange refusal.Diagnostics
            parts.Add Part.Unreadable

        hasQubits <- hasQubits || declaresQubits piece

    member _.Finish(source: SourceText, usesUnits: bool) : Linked = {
        Source = source
        Parts = parts.ToArray()
        Numbers = Option.orElse importedNumbers on
        UsesUnits = usesUnits || isCalibrated || hasDelay
        Inputs = List.ofSeq inputs
        Diagnostics = List.ofSeq diagnostics
    }

let private stemOf (source: SourceText) : string =
    match Path.GetFileNameWithoutExtension source.Path with
    | null
    | "" -> "circuit"
    | stem -> stem

/// `estimate NAME { target = CIRCUIT }`, named after the circuit's file.
let private estimateOf (source: SourceText) (circuit: Name) : Piece =
    let call = { Action = Action.Call(circuit, [||], [||]); Span = circuit.Span }

    Declaration.Experiment {
        IsRb = false
        Name = { circuit with Text = stemOf source }
        Settings = [| Setting.Statements({ circuit with Text = "target" }, [| call |]) |]
    }
    |> Piece.Declared

/// `source` is a script, or a circuit that stands for the script which imports it and estimates it.
let link (files: SourceFiles) (source: SourceText) (options: LoadOptions) : Linked =
    let diagnostics = List<Diagnostic>()
    let scripts = Scripts(files, diagnostics)
    // With its dot, this name can hide no gate of the device.
    let circuitName = { Text = stemOf source + ".qasm"; Span = SourceSpan(source, 0, 0) }
    let own = List<Piece>()

    if OpenQasm.recognises source then
        own.AddRange [ Piece.Circuit source; estimateOf source circuitName ]
    else
        scripts.Expand(source, [], own)

    let pieces = withFlags scripts options (List.ofSeq own)
    let layout = Layout(files, options, List.exists isCalibration pieces, diagnostics)
    layout.RequireDistinctOn()

    for piece in pieces do
        layout.Add(piece, circuitName)

    layout.Finish(source, scripts.UsesUnits)
