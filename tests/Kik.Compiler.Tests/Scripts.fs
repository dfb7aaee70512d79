/// Compiles scripts that live in memory, and works out what their circuits do.
module internal Kik.Compiler.Tests.Scripts

open Expecto
open Kik.Compiler
open Kik.Dsl
open Kik.Runtime
open Kik.Sources
open Kik.TestSupport
open KikLang

/// The first file is the program.
let loadWith (options: LoadOptions) (files: (string * string) list) =
    let sources =
        SourceFiles(Inputs.resolver [ for path, text in files -> path, Inputs.utf8 text ])

    Compilation.Load(sources, sources.ReadText(fst files.Head), options)

let load (text: string) =
    loadWith (LoadOptions()) [ "test.kik", text ]

let point (text: string) = (load text).Experiments[0].Point 0

/// The first point of a script whose target is these statements.
let target (declarations: string) (statements: string) =
    point $"{declarations}\nestimate test {{ target = {{ {statements} }} }}"

let lowered (at: Point) = at.Lower at.Target

let transfer (at: Point) (circuit: Circuit) =
    Superoperator.Of(circuit, at.Qubits.Count, Propagators())

let apply (matrix: float[]) (state: float[]) =
    Array.chunkBySize state.Length matrix
    |> Array.map (Array.fold2 (fun sum x y -> sum + x * y) 0.0 state)

/// The Pauli coefficients of the prepared state.
let prepared (at: Point) =
    let ground =
        Array.init (pown 4 at.Qubits.Count) (fun index ->
            if (index ^^^ (index >>> 1)) &&& 0x5555 = 0 then
                1.0
            else
                0.0)

    apply (transfer at (at.Lower at.Preparation)) ground

/// Tr(ρ σ), from Pauli coefficients.
let overlap (first: float[]) (second: float[]) =
    Array.fold2 (fun sum x y -> sum + x * y) 0.0 first second
    / sqrt (float first.Length)

/// Fails unless two targets on the same qubits are the same channel.
let sameChannel (declarations: string) (actual: string) (expected: string) =
    let channel (statements: string) =
        let at = target declarations statements
        transfer at (lowered at)

    Close.numbers 1e-10 (channel actual) (channel expected) actual

let diagnosticsOf (action: unit -> unit) =
    try
        action ()
        failtest "the script was not refused"
    with :? KikException as refusal ->
        List.ofSeq refusal.Diagnostics

let refusals (text: string) =
    diagnosticsOf (fun () -> (load text).Validate())

let snapshot (name: string) (text: string) =
    Snapshot.matches $"tests/Kik.Compiler.Tests/Snapshots/{name}.snap" text
