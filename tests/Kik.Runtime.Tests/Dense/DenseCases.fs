/// Circuits for the dense engine's tests, and a plain simulator to hold it against.
module internal Kik.Runtime.Tests.DenseCases

open System
open System.Collections.Immutable
open Kik.Runtime
open Kik.Sources

let private origin =
    Origin(SourceSpan(SourceText("dense.kik", "term"), 0, 4), null, "")

let frozen (items: 'T seq) = ImmutableArray.CreateRange items

let pauli (letters: (int * Pauli) list) =
    PauliString.Of(letters |> Seq.map PauliFactor)

let clock (rate: float) =
    Signal.Of(BinaryOperation.Multiply, Signal.Of rate, Signal.Time)

let hamiltonian kind (strength: Signal) letters : Term =
    HamiltonianTerm(kind, origin, strength, pauli letters)

let drive (strength: float) letters =
    hamiltonian TermKinds.Drive (Signal.Of strength) letters

let jump (rate: Signal) keepsTrace (parts: (float * float * (int * Pauli) list) list) : Term =
    let part (real: float, imaginary: float, letters) =
        JumpPart(Signal.Of real, Signal.Of imaginary, pauli letters)

    JumpTerm(origin, rate, frozen (List.map part parts), keepsTrace)

let lowering qubit = [ 0.5, 0.0, [ qubit, Pauli.X ]; 0.0, 0.5, [ qubit, Pauli.Y ] ]

let damping (rate: float) qubit =
    jump (Signal.Of rate) true (lowering qubit)

let dephasing (rate: float) qubit =
    jump (Signal.Of rate) true [ 1.0, 0.0, [ qubit, Pauli.Z ] ]

let step (qubits: int list) (terms: Term list) =
    Step(frozen qubits, Generator.Timed(qubits.Length, 1.0, frozen terms), 0.0)

let circuit (steps: Step seq) = Circuit(frozen steps, 0.0)

let ground count =
    frozen (List.replicate count QubitOperator.Ground)

let cycles count (steps: Step list) =
    SurvivalJob(Circuit.Empty, circuit steps, 1, Circuit.Empty, ground count)

let chances (engine: DenseEngine) (job: SurvivalJob) last context = [
    for survival in engine.Survivals(job, last, context) -> survival.Chance.Value
]

let pick (random: Random) count among =
    [ 0 .. among - 1 ] |> List.randomSampleWith random count

let randomLetters (random: Random) qubits = [ for qubit in qubits -> qubit, enum<Pauli>(random.Next(1, 4)) ]

/// Drives, an error and noise that may lose the trace. Few terms leave zeros in the matrix; many leave none.
let randomTerms (random: Random) width =
    let someLetters () =
        randomLetters random (pick random (random.Next(1, width + 1)) width)

    [
        drive (0.6 * random.NextDouble()) (randomLetters random [ 0 .. width - 1 ])
        for _ in 1 .. random.Next 3 do
            drive (0.4 * random.NextDouble()) (someLetters ())
        if random.Next 2 = 0 then
            hamiltonian TermKinds.StaticError (Signal.Of 0.05) (someLetters ())
        if random.Next 3 > 0 then
            jump (Signal.Of 0.03) (random.Next 4 > 0) (lowering (random.Next width))
        if random.Next 4 = 0 then
            jump (Signal.Of 0.02) true [ 0.6, 0.3, someLetters (); -0.2, 0.7, someLetters () ]
    ]

let randomCircuit (random: Random) qubitCount (widths: int list) length =
    circuit [
        for _ in 1..length do
            let width = min qubitCount (List.randomChoiceWith random widths)
            step (pick random width qubitCount) (randomTerms random width)
    ]

let randomOperator (random: Random) =
    let small () = 0.1 * (random.NextDouble() - 0.5)

    if random.Next 2 = 0 then
        QubitOperator(0.5 + small (), 0.0, 0.0, 0.4)
    else
        QubitOperator(0.5, small (), small (), 0.4 + small ())

let digit (index: int) qubit = (index >>> (2 * qubit)) &&& 3

/// The matrix on the given qubits times the coefficients, by the definition.
let multiply (matrix: float array) (qubits: int array) (state: float array) =
    let side = 1 <<< (2 * qubits.Length)

    let spread =
        Array.init side (fun local -> qubits |> Array.mapi (fun j qubit -> digit local j <<< (2 * qubit)) |> Array.sum)

    let product = Array.zeroCreate state.Length

    for rest in 0 .. state.Length - 1 do
        if rest &&& spread[side - 1] = 0 then
            for row in 0 .. side - 1 do
                let mutable sum = 0.0

                for column in 0 .. side - 1 do
                    sum <- sum + matrix[row * side + column] * state[rest + spread[column]]

                product[rest + spread[row]] <- sum

    product

let evolve (propagators: Propagators) (steps: Circuit) state =
    (state, steps.Steps)
    ||> Seq.fold (fun state step -> multiply (propagators.Transfer step.Generator) (Seq.toArray step.Qubits) state)

let product (factors: QubitOperator seq) =
    ([| 1.0 |], factors)
    ||> Seq.fold (fun lower factor ->
        [| factor.I; factor.X; factor.Y; factor.Z |]
        |> Array.collect (fun weight -> Array.map ((*) weight) lower))

let dot (left: float array) (right: float array) =
    Array.fold2 (fun sum x y -> sum + x * y) 0.0 left right

let groundState count =
    product (List.replicate count (QubitOperator(1.0, 0.0, 0.0, 1.0)))

/// The state at the end of each circuit.
let plainStates propagators (job: SurvivalJob) last =
    let cycle = circuit (Seq.collect (fun _ -> job.Cycle.Steps) [ 1 .. job.Stride ])

    (evolve propagators job.Preparation (groundState job.QubitCount), [ 1..last ])
    ||> List.scan (fun state _ -> evolve propagators cycle state)
    |> List.map (evolve propagators job.Unpreparation)

let plainChances propagators (job: SurvivalJob) last =
    plainStates propagators job last |> List.map (dot (product job.Observable))

/// A chain of cross-resonance pulses under noise, and its pulse inverse.
let ladder count =
    let pulse sign control =
        step [ control; control + 1 ] [
            drive (sign * Math.PI / 4.0) [ 0, Pauli.Z; 1, Pauli.X ]
            hamiltonian TermKinds.StaticError (Signal.Of 0.02) [ 0, Pauli.Z; 1, Pauli.Z ]
            damping 0.002 0
            dephasing 0.001 1
        ]

    let turn sign qubit =
        step [ qubit ] [ drive (sign * (0.2 + 0.05 * float qubit)) [ 0, Pauli.Y ] ]

    [
        for qubit in 0 .. count - 2 do
            turn 1.0 qubit
            pulse 1.0 qubit
        for qubit in count - 2 .. -1 .. 0 do
            pulse -1.0 qubit
            turn -1.0 qubit
    ]
