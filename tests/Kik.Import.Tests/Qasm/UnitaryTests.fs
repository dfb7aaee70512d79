module Kik.Import.Tests.UnitaryTests

open System.Globalization
open Expecto
open FsCheck.FSharp
open MathNet.Numerics.LinearAlgebra
open Kik.Import.Tests.Matrices
open Kik.Import.Tests.Reading
open Kik.TestSupport

let private call (head: string) (angles: float array) (qubits: int) =
    let numbers =
        angles
        |> Array.map _.ToString("R", CultureInfo.InvariantCulture)
        |> String.concat ", "

    let operands = String.concat ", " [ for qubit in 0 .. qubits - 1 -> $"q[{qubit}]" ]
    $"qubit[{qubits}] q; {head}({numbers}) {operands};"

/// Wide gates are tried on two states rather than on all.
let private expectGate (header: string -> string) (head: string) (angles: float array) (expected: Unitary) =
    let size = expected.RowCount

    let states =
        if size <= 16 then
            identity size
        else
            CreateMatrix.Dense(size, 2, fun row column -> cis (float (row * row + column * row)))

    expectSameUpToPhase (applied states (header (call head angles (qubitCount expected)))) (expected * states) head

let private angles = [| 0.7; -1.9; 2.3; 0.4 |]

/// Where the specification's phases differ from Qiskit's.
let private specified name (a: float array) =
    match name with
    | "u2" -> cis (-(a[0] + a[1]) / 2.0)
    | "u3" -> cis (-(a[1] + a[2]) / 2.0)
    | _ -> one

let private expectCircuit (body: string) (expected: Unitary) =
    let text = version3 $"qubit[{qubitCount expected}] q; {body}"
    expectSameUpToPhase (applied (identity expected.RowCount) text) expected body

[<Tests>]
let tests =
    testList "OpenQASM unitaries" [
        test "each vendor's gate has its matrix, global phase included" {
            for name, count, matrix in vendors do
                expectGate id name angles[.. count - 1] (matrix angles)
                expectGate id $"ctrl @ {name}" angles[.. count - 1] (controlled (matrix angles))
        }

        test "each standard gate keeps its global phase under one and two controls" {
            for name, count, matrix in standard do
                let gate = matrix angles * specified name angles
                let idle = identity gate.RowCount
                expectGate version3 $"ctrl @ {name}" angles[.. count - 1] (controlled gate)

                expectGate
                    version3
                    $"ctrl @ negctrl @ inv @ {name}"
                    angles[.. count - 1]
                    (controlled (gate.Inverse().DiagonalStack idle))
        }

        test "many controls need no spare qubit" {
            for count in 1..9 do
                for head, given, gate in [ "x", [||], x; "z", [||], z; "ry", [| 0.7 |], about y 0.7 ] do
                    expectGate
                        version3
                        $"ctrl({count}) @ {head}"
                        given
                        ((identity ((2 <<< count) - 2)).DiagonalStack gate)
        }

        test "three cube roots of each standard gate make the gate, under control too" {
            for name, count, matrix in standard |> List.filter (fun (name, _, _) -> name <> "rc3x") do
                let gate = controlled (matrix angles * specified name angles)
                expectGate version3 $"pow(3) @ ctrl @ pow(1.0 / 3) @ {name}" angles[.. count - 1] gate
        }

        test "a fractional power is the principal one" {
            expectCircuit "pow(0.5) @ z q;" (phase (pi / 2.0))
            expectCircuit "pow(0.5) @ inv @ z q;" (phase (pi / 2.0))
            expectCircuit "pow(-0.5) @ x q;" (about x (-pi / 2.0))
            expectCircuit "pow(0.5) @ p(3 * pi / 2) q;" (phase (-pi / 4.0))
            expectCircuit "ctrl @ pow(0.5) @ rx(2 * pi) q[0], q[1];" (controlled (identity 2 * i))
            expectCircuit "pow(0.25) @ rzz(1) q[0], q[1];" (about (kron z z) 0.25)
            expectCircuit "pow(0.5) @ swap q[0], q[1];" ((identity 4 * (one + i) + swap * (one - i)) * real 0.5)
        }

        test "a whole power repeats the gate, and a negative one its inverse" {
            expectCircuit
                "gate g a, b { h a; cx a, b; } pow(-2) @ g q[0], q[1];"
                ((controlled x * kron (u (pi / 2.0) 0.0 pi) (identity 2)).Inverse().Power 2)

            expectCircuit "pow(0) @ x q;" (identity 2)
        }

        test "gphase shows under control" {
            expectCircuit "ctrl @ gphase(0.3) q[0];" (phase 0.3)
            expectCircuit "negctrl @ ctrl @ gphase(0.3) q[0], q[1];" (diagonal [ one; cis 0.3; one; one ])

            expectCircuit
                "gate g a { gphase(0.3); } gate k a { inv @ g a; } ctrl @ k q[0], q[1];"
                (controlled (identity 2 * cis -0.3))
        }

        test "the specification's own definitions of x, h and rx hold under control" {
            expectCircuit "gate g a { U(π, 0, π) a; gphase(-π/2); } ctrl @ g q[0], q[1];" (controlled x)

            expectCircuit
                "gate g a { U(π/2, 0, π) a; gphase(-π/4); } ctrl @ g q[0], q[1];"
                (controlled ((x + z) * real (sqrt 0.5)))

            expectCircuit
                "gate g(θ) a { U(θ, -π/2, π/2) a; gphase(-θ/2); } ctrl @ g(1) q[0], q[1];"
                (controlled (about x 1.0))
        }

        Seeded.property
            "a power of any one-qubit gate, controlled twice, undoes its opposite and squares to its double"
            40
            (Gen.arrayOfLength
                4
                (Gen.oneof [
                    Gen.choose (-4, 4) |> Gen.map (fun n -> float n * pi / 2.0)
                    Gen.choose (-700, 700) |> Gen.map (fun n -> float n / 100.0)
                ]))
            (fun a ->
                let text (value: float) =
                    value.ToString("R", CultureInfo.InvariantCulture)

                let gate =
                    $"gate g a {{ u({text a[0]}, {text a[1]}, {text a[2]}) a; gphase({text a[3]}); }}"

                let power exponent =
                    $"ctrl(2) @ pow({exponent}) @ g q[0], q[1], q[2];"

                expectCircuit
                    (gate + power "0.5" + power "0.5")
                    (controlled (controlled (u a[0] a[1] a[2] * cis a[3])))

                expectCircuit (gate + power "0.3" + power "-0.3") (identity 8))
    ]
