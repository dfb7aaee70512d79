/// Compares what a compiled circuit ideally does with a textbook matrix.
module internal Kik.Compiler.Tests.IdealGates

open System.Globalization
open MathNet.Numerics.LinearAlgebra
open Kik.Compiler
open Kik.Import.Tests
open Kik.Runtime

let angles = [| 0.7; -1.9; 2.3; 0.4 |]

/// `name(angles) q[…], …`, which OpenQASM and .kik write alike.
let call (name: string) (values: float array) (qubits: int seq) =
    let numbers =
        values
        |> Array.map _.ToString("R", CultureInfo.InvariantCulture)
        |> String.concat ", "

    name
    + (if numbers = "" then " " else $"({numbers}) ")
    + String.concat ", " [ for qubit in qubits -> $"q[{qubit}]" ]

let unitary (at: Point) : Matrices.Unitary =
    let propagators = Propagators()

    (Matrices.identity (1 <<< at.Qubits.Count), (at.Lower at.Target).Ideal().Steps)
    ||> Seq.fold (fun before step ->
        let size = 1 <<< step.Qubits.Length

        let matrix =
            CreateMatrix.DenseOfRowArrays(Array.chunkBySize size (propagators.Unitary step.Generator))

        Matrices.apply matrix (Array.rev (Seq.toArray step.Qubits)) before)

/// Fails unless the target is `gate` on these qubits.
let expect (at: Point) (gate: Matrices.Unitary) (qubits: int array) (what: string) =
    Matrices.expectSameUpToPhase
        (unitary at)
        (Matrices.apply gate qubits (Matrices.identity (1 <<< at.Qubits.Count)))
        what
