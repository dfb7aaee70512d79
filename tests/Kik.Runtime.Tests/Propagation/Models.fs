/// Short ways to write signals, terms and circuits, and generators of random ones.
module Kik.Runtime.Tests.Models

open System.Collections.Immutable
open FsCheck
open FsCheck.FSharp
open Kik.Runtime
open Kik.Sources

let internal t = Signal.Time
let internal number (value: float) = Signal.Of value
let internal unary (operation: UnaryOperation) (x: Signal) = Signal.Of(operation, x)
let internal binary (operation: BinaryOperation) (x: Signal) (y: Signal) = Signal.Of(operation, x, y)
let internal plus x y = binary BinaryOperation.Add x y
let internal times x y = binary BinaryOperation.Multiply x y
let internal over x y = binary BinaryOperation.Divide x y
let internal scaled factor x = times (number factor) x
let internal shifted offset x = plus (number offset) x

let internal power exponent x =
    binary BinaryOperation.Power x (number exponent)

let internal before time =
    binary BinaryOperation.Less t (number time)

let internal gaussian (centre: float) (width: float) =
    unary UnaryOperation.Exp (scaled -0.5 (power 2.0 (over (shifted -centre t) (number width))))

let internal origin =
    Origin(SourceSpan(SourceText("test.kik", "term"), 0, 4), null, "")

/// The letter at position j acts on qubit j.
let internal pauli (letters: string) =
    PauliString.Of(
        letters
        |> Seq.mapi (fun qubit letter -> PauliFactor(qubit, enum ("IXYZ".IndexOf letter)))
    )

let internal hamiltonian kind (coefficient: Signal) letters : Term =
    HamiltonianTerm(kind, origin, coefficient, pauli letters)

let internal drive coefficient letters =
    hamiltonian TermKinds.Drive coefficient letters

let internal jump keepsTrace (rate: Signal) (parts: (Signal * Signal * string) list) : Term =
    let parts =
        parts
        |> List.map (fun (real, imaginary, letters) -> JumpPart(real, imaginary, pauli letters))

    JumpTerm(origin, rate, parts.ToImmutableArray(), keepsTrace)

let internal lower (qubit: int) =
    let padding = String.replicate qubit "I"

    [
        number 0.5, Signal.Zero, padding + "X"
        Signal.Zero, number 0.5, padding + "Y"
    ]

let internal damping rate qubit = jump true rate (lower qubit)

let internal flip rate letters =
    jump true rate [ (Signal.One, Signal.Zero, letters) ]

let internal timed width duration (terms: Term list) =
    Generator.Timed(width, duration, terms.ToImmutableArray())

let internal step (qubits: int list) generator =
    Step(qubits.ToImmutableArray(), generator, 0.0)

let internal circuit (steps: Step list) = Circuit(steps.ToImmutableArray(), 1.0)

/// The same steps, each with one more drive, which is zero but ties it to more qubits.
let internal widened (qubitCount: int) (width: int) (narrow: Circuit) =
    circuit [
        for part in narrow.Steps do
            let qubits =
                List.ofSeq part.Qubits @ List.except part.Qubits [ 0 .. qubitCount - 1 ]

            let tie = drive (number 1e-300) (String.replicate width "Z")
            step (List.take width qubits) (timed width part.Generator.Duration (tie :: List.ofSeq part.Generator.Terms))
    ]

let internal between (low: float) (high: float) =
    Gen.choose (0, 1000) |> Gen.map (fun i -> low + (high - low) * float i / 1000.0)

let private letters width =
    Gen.elements "IXYZ"
    |> Gen.arrayOfLength width
    |> Gen.map System.String
    |> Gen.filter (Seq.exists ((<>) 'I'))

/// Not negative.
let private shape varies =
    if varies then
        Gen.elements [
            Signal.One
            gaussian 0.3 0.4
            t
            shifted 1.0 (unary UnaryOperation.Cos (scaled 3.0 t))
        ]
    else
        Gen.constant Signal.One

let private signal varies low high =
    Gen.map2 scaled (between low high) (shape varies)

/// Drives, a coherent error, and noise of about the given rate, some of which loses the trace.
let internal anyGenerator (width: int) (varies: bool) (noise: float) : Gen<Generator> =
    gen {
        let! drives =
            Gen.map2 drive (signal varies -1.5 1.5) (letters width) |> Gen.listOfLength 3

        let! kind = Gen.elements [ TermKinds.StaticError; TermKinds.DriveError ]
        let! error = Gen.map2 (hamiltonian kind) (signal varies -noise noise) (letters width)
        let part = Gen.zip3 (signal varies -0.7 0.7) (signal false -0.7 0.7) (letters width)
        let parts = Gen.choose (1, 3) |> Gen.bind (fun count -> Gen.listOfLength count part)

        let! jumps =
            Gen.map3 jump (Gen.elements [ true; true; false ]) (signal varies 0.0 noise) parts
            |> Gen.listOfLength 2

        let! duration = between 0.2 1.0
        return timed width duration (error :: drives @ jumps)
    }

let internal anyCircuit (qubitCount: int) (widest: int) (noise: float) (length: int) : Gen<Circuit> =
    gen {
        let! width = Gen.choose (1, min widest qubitCount)
        let! qubits = Gen.shuffle [| 0 .. qubitCount - 1 |]
        let! varies = Gen.elements [ false; false; true ]
        let! generator = anyGenerator width varies noise
        return step (List.ofArray qubits[.. width - 1]) generator
    }
    |> Gen.listOfLength length
    |> Gen.map circuit
