/// The standard gates as textbook matrices, apart from the importer's own tables. The first qubit is the highest bit.
module Kik.Import.Tests.Matrices

open System
open System.Numerics
open MathNet.Numerics.LinearAlgebra

type Unitary = Matrix<Complex>

let pi = Math.PI
let i = Complex.ImaginaryOne
let cis (phase: float) = Complex.FromPolarCoordinates(1.0, phase)
let real (value: float) = Complex(value, 0.0)
let ofRows (rows: Complex list list) : Unitary = CreateMatrix.DenseOfRows(List.map Seq.ofList rows)
let diagonal (entries: Complex list) : Unitary = CreateMatrix.DenseOfDiagonalArray(Array.ofList entries)
let identity size : Unitary = CreateMatrix.DenseIdentity size
let zero, one = Complex.Zero, Complex.One
let x = ofRows [ [ zero; one ]; [ one; zero ] ]
let y = ofRows [ [ zero; -i ]; [ i; zero ] ]
let z = diagonal [ one; -one ]
let kron (left: Unitary) (right: Unitary) = left.KroneckerProduct right

/// exp(-i angle P / 2), for a P that squares to 1.
let about (pauli: Unitary) angle : Unitary =
    identity pauli.RowCount * real (cos (angle / 2.0)) - pauli * (i * sin (angle / 2.0))

let controlled (gate: Unitary) = (identity gate.RowCount).DiagonalStack gate
let phase angle = diagonal [ one; cis angle ]
let u theta phi lambda = phase phi * about y theta * phase lambda
let swap = (identity 4 + kron x x + kron y y + kron z z) * real 0.5

let private sx = about x (pi / 2.0) * cis (pi / 4.0)
let private h = (x + z) * real (sqrt 0.5)
let rec private times count gate = if count = 0 then gate else controlled (times (count - 1) gate)

/// Name, number of angles, and matrix.
let standard: (string * int * (float array -> Unitary)) list = [
    let plain name (matrix: Unitary) = name, 0, (fun (_: float array) -> matrix)
    let angled name (matrix: float -> Unitary) = name, 1, (fun (a: float array) -> matrix a[0])
    plain "id" (identity 2)
    angled "u0" (fun _ -> identity 2)

    for name, gate in [ "x", x; "y", y; "z", z; "h", h; "sx", sx; "swap", swap ] do
        plain name gate
        plain ("c" + name) (controlled gate)

    for name, gate in [ "s", phase (pi / 2.0); "t", phase (pi / 4.0); "sy", about y (pi / 2.0) * cis (pi / 4.0) ] do
        plain name gate
        plain (name + "dg") (gate.ConjugateTranspose())

    for name, gate in [ "rx", about x; "ry", about y; "rz", about z; "p", phase; "u1", phase ] do
        angled name gate
        angled ("c" + name) (gate >> controlled)

    for name, pauli in [ "rxx", kron x x; "ryy", kron y y; "rzz", kron z z; "rzx", kron z x ] do
        angled name (about pauli)

    plain "sxdg" (sx.ConjugateTranspose())
    plain "ccx" (times 2 x)
    plain "c3x" (times 3 x)
    plain "c4x" (times 4 x)
    plain "c3sqrtx" (times 3 sx)
    plain "rccx" (controlled (z.DiagonalStack y))
    plain "rc3x" (times 2 (z.DiagonalStack y * i))
    plain "iswap" (about (kron x x) (-pi / 2.0) * about (kron y y) (-pi / 2.0))
    plain "ecr" ((kron x (identity 2) - kron y x) * real (sqrt 0.5))
    "u2", 2, (fun a -> u (pi / 2.0) a[0] a[1])
    "u3", 3, (fun a -> u a[0] a[1] a[2])
    "u", 3, (fun a -> u a[0] a[1] a[2])
    "cu3", 3, (fun a -> controlled (u a[0] a[1] a[2]))
    "cu", 4, (fun a -> controlled (u a[0] a[1] a[2] * cis a[3]))
]

let qubitCount (gate: Unitary) = BitOperations.Log2(uint gate.RowCount)

/// `gate` on some of the qubits, after `before`.
let apply (gate: Unitary) (qubits: int array) (before: Unitary) : Unitary =
    let shifts = qubits |> Array.rev |> Array.map (fun qubit -> qubitCount before - 1 - qubit)
    let spread local = shifts |> Array.mapi (fun bit shift -> (local >>> bit &&& 1) <<< shift) |> Array.sum
    let offsets = Array.init gate.RowCount spread
    let after = CreateMatrix.Dense<Complex>(before.RowCount, before.ColumnCount)

    for rest in 0 .. before.RowCount - 1 do
        if rest &&& Array.last offsets = 0 then
            for struct (row, from, entry) in gate.EnumerateIndexed Zeros.AllowSkip do
                if entry <> zero then
                    for column in 0 .. before.ColumnCount - 1 do
                        let target = rest + offsets[row]
                        after.At(target, column, after.At(target, column) + entry * before.At(rest + offsets[from], column))

    after

let expectSameUpToPhase (actual: Unitary) (expected: Unitary) (what: string) =
    let overlap = expected.PointwiseMultiply(actual.Conjugate()).Enumerate() |> Seq.fold (+) zero
    Kik.TestSupport.Close.number 1e-9 ((actual * cis overlap.Phase - expected).FrobeniusNorm()) 0.0 what
