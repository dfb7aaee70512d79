/// Holds the body of every standard gate against a closed form of its unitary.
module Kik.Compiler.Tests.StandardGateTests

open System
open System.Globalization
open System.Numerics
open Expecto
open Kik.Compiler
open Kik.Dsl
open Kik.Runtime
open Kik.Sources
open Kik.TestSupport
open KikLang
open MathNet.Numerics.LinearAlgebra

type private Unitary = Matrix<Complex>

let private i = Complex.ImaginaryOne
let private real (value: float) = Complex(value, 0.0)

let private turn (angle: float) =
    Complex.FromPolarCoordinates(1.0, angle)

let private ofRows (rows: Complex list list) =
    Unitary.Build.DenseOfRowArrays(List.map Array.ofList rows)

let private diagonal (entries: Complex list) =
    Unitary.Build.DenseOfDiagonalArray(Array.ofList entries)

let private identity (size: int) = Unitary.Build.DenseIdentity size

// In these closed forms a gate's first qubit is the highest bit, as in textbooks.
let private x = ofRows [ [ real 0; real 1 ]; [ real 1; real 0 ] ]
let private y = ofRows [ [ real 0; -i ]; [ i; real 0 ] ]
let private z = diagonal [ real 1; real -1 ]
let private h = (x + z) / real (sqrt 2.0)
let private phase (angle: float) = diagonal [ real 1; turn angle ]
let private sx = h * phase (Math.PI / 2.0) * h
let private both (first: Unitary) (second: Unitary) = first.KroneckerProduct second
let private swap = (identity 4 + both x x + both y y + both z z) / real 2

let private rotation (pauli: Unitary) (angle: float) =
    identity pauli.RowCount * real (cos (angle / 2.0))
    - pauli * (i * sin (angle / 2.0))

let private u (theta: float) (phi: float) (lambda: float) =
    let c, s = cos (theta / 2.0), sin (theta / 2.0)
    ofRows [ [ real c; -turn lambda * s ]; [ turn phi * s; turn (phi + lambda) * c ] ]

/// Acts with the last of the blocks where all controls are 1, with the one before where only the last is 0, and so on.
let private controlledBy (controls: int) (blocks: Unitary list) =
    let size = blocks.Head.RowCount

    List.fold
        (fun (whole: Unitary) -> whole.DiagonalStack)
        (identity (size * ((1 <<< controls) - blocks.Length)))
        blocks

let private controlled (gate: Unitary) = controlledBy 1 [ gate ]

let private angles = [ 0.73; -1.91; 2.37; 0.41 ]

let private closedForms: Map<string, Unitary> =
    let a, b, c, d = angles[0], angles[1], angles[2], angles[3]

    Map [
        for names, unitary in
            [
                "id u0", identity 2
                "x", x
                "y", y
                "z", z
                "h", h
                "s", phase (Math.PI / 2.0)
                "sdg", phase (-Math.PI / 2.0)
                "t", phase (Math.PI / 4.0)
                "tdg", phase (-Math.PI / 4.0)
                "sx", sx
                "sxdg", sx.ConjugateTranspose()
                "sy", h * z
                "sydg", z * h
                "rx", rotation x a
                "ry", rotation y a
                "rz p phase u1", phase a
                "u2", u (Math.PI / 2.0) a b
                "u u3", u a b c
                "cx CX", controlled x
                "cy", controlled y
                "cz", controlled z
                "ch", controlled h
                "csx", controlled sx
                "crx", controlled (rotation x a)
                "cry", controlled (rotation y a)
                "crz", controlled (rotation z a)
                "cp cphase cu1", controlled (phase a)
                "cu3", controlled (u a b c)
                "cu", controlled (u a b c * turn d)
                "swap", swap
                "iswap", swap * diagonal [ real 1; i; i; real 1 ]
                "ecr", (both x (identity 2) - both y x) / real (sqrt 2.0)
                "rxx", rotation (both x x) a
                "ryy", rotation (both y y) a
                "rzz", rotation (both z z) a
                "rzx", rotation (both z x) a
                "ccx", controlledBy 2 [ x ]
                "cswap", controlled swap
                "rccx", controlledBy 2 [ z; y ]
                "rc3x", controlledBy 3 [ z * i; y * i ]
                "c3x", controlledBy 3 [ x ]
                "c3sqrtx", controlledBy 3 [ sx ]
                "c4x", controlledBy 4 [ x ]
            ] do
            for name in names.Split ' ' -> name, unitary
    ]

let private compiled (gate: Checked.StandardGate) : Unitary =
    let width = gate.Qubits.Length

    let arguments =
        angles
        |> List.take gate.Parameters.Length
        |> List.map _.ToString(CultureInfo.InvariantCulture)

    let call =
        Checking.Calls.usage gate.Name arguments [ for qubit in width - 1 .. -1 .. 0 -> $"q[{qubit}]" ]

    let source =
        SourceText("gate.kik", $"qubits q[{width}]\nestimate e {{ target = {call} }}")

    let point =
        Compilation.Load(SourceFiles FileResolver.None, source, LoadOptions()).Experiments[0].Point 0

    let propagators = Propagators()

    (identity (1 <<< width), point.Lower(point.Target).Steps)
    ||> Seq.fold (fun before step ->
        let local = propagators.Unitary step.Generator

        let own (index: int) =
            step.Qubits
            |> Seq.mapi (fun at qubit -> ((index >>> qubit) &&& 1) <<< at)
            |> Seq.sum

        let others = ~~~(step.Qubits |> Seq.sumBy ((<<<) 1))

        let entry (row: int) (column: int) =
            if (row ^^^ column) &&& others = 0 then
                local[(own row <<< step.Qubits.Length) + own column]
            else
                Complex.Zero

        Unitary.Build.Sparse(before.RowCount, before.RowCount, entry) * before)

[<Tests>]
let tests =
    testList "standard gates" [
        for gate in StandardGates.all do
            test $"{gate.Name} has its textbook unitary" {
                let expected, actual = closedForms[gate.Name], compiled gate

                let globalPhase =
                    turn ((expected.ConjugateTransposeThisAndMultiply actual).Trace().Phase)

                Close.number 1e-12 ((actual - expected * globalPhase).FrobeniusNorm()) 0.0 "distance"
            }
    ]
