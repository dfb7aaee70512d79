/// Plain computations on the transfer matrix of a whole small register, to compare engines with.
module Kik.Runtime.Tests.Registers

open MathNet.Numerics.LinearAlgebra
open Kik.Runtime

let internal square (entries: float[]) : Matrix<float> =
    let side = int (sqrt (float entries.Length))
    Matrix<float>.Build.DenseOfRowMajor(side, side, entries)

let internal matrixOf (qubitCount: int) (circuit: Circuit) =
    square (Superoperator.Of(circuit, qubitCount, Propagators()))

/// The Pauli coefficients of a product, from those of each qubit.
let internal product (qubits: float list seq) : Vector<float> =
    qubits
    |> Seq.fold
        (fun lower qubit -> [
            for high in qubit do
                for low in lower -> high * low
        ])
        [ 1.0 ]
    |> Vector<float>.Build.DenseOfEnumerable

let internal ground (qubitCount: int) =
    product (List.replicate qubitCount [ 1.0; 0.0; 0.0; 1.0 ])

let internal evolve (circuit: Circuit) (propagators: Propagators) (state: Vector<float>) =
    let coefficients = state.ToArray()

    for step in circuit.Steps do
        let transfer = System.ReadOnlySpan(propagators.Transfer step.Generator)
        Superoperator.Apply(transfer, step.Qubits.AsSpan(), System.Span coefficients)

    Vector<float>.Build.Dense coefficients

let private mirrored (duration: float) (term: Term) : Term =
    let mirror (signal: Signal) = signal.Mirrored duration

    match term with
    | :? HamiltonianTerm as term ->
        let sign = if term.Kind = TermKinds.StaticError then 1.0 else -1.0
        HamiltonianTerm(term.Kind, term.Origin, Models.scaled sign (mirror term.Coefficient), term.String)
    | _ ->
        let term = term :?> JumpTerm

        let parts = [
            for part in term.Parts -> JumpPart(mirror part.Real, mirror part.Imaginary, part.String)
        ]

        let parts = System.Collections.Immutable.ImmutableArray.CreateRange parts
        JumpTerm(term.Origin, mirror term.Rate, parts, term.KeepsTrace)

let internal pulseInverse (circuit: Circuit) =
    Models.circuit [
        for step in Seq.rev circuit.Steps do
            let generator = step.Generator
            let terms = [ for term in generator.Terms -> mirrored generator.Duration term ]
            Models.step (List.ofSeq step.Qubits) (Models.timed generator.Width generator.Duration terms)
    ]
