module Kik.Runtime.Tests.PropagatorsTests

open System
open System.Numerics
open Expecto
open FsCheck.FSharp
open MathNet.Numerics.LinearAlgebra
open Kik.Runtime
open Kik.Runtime.Tests.Models
open Kik.TestSupport

let private matrixOf (width: int) (string: PauliString) : Matrix<Complex> =
    let i, o, z = Complex.ImaginaryOne, Complex.One, Complex.Zero
    let letters = [| [| o; z; z; o |]; [| z; o; o; z |]; [| z; -i; i; z |]; [| o; z; z; -o |] |]

    [
        for qubit in width - 1 .. -1 .. 0 -> letters[int (string.ToIndex() >>> 2 * qubit) &&& 3]
    ]
    |> List.map (fun entries -> Matrix<Complex>.Build.DenseOfRowMajor(2, 2, entries))
    |> List.reduce (fun left right -> left.KroneckerProduct right)

/// The master equation as a textbook writes it.
let private derivative (generator: Generator) (time: float) (rho: Matrix<Complex>) =
    let change (term: Term) =
        match term with
        | :? HamiltonianTerm as term ->
            let h = matrixOf generator.Width term.String
            (h * rho - rho * h) * Complex(0.0, -term.Coefficient.At time)
        | _ ->
            let term = term :?> JumpTerm

            let a =
                term.Parts
                |> Seq.map (fun p -> matrixOf generator.Width p.String * Complex(p.Real.At time, p.Imaginary.At time))
                |> Seq.reduce (+)

            let square = a.ConjugateTransposeThisAndMultiply a
            let drain = (square * rho + rho * square) * Complex(-0.5, 0.0)

            let whole =
                if term.KeepsTrace then
                    drain + a * rho * a.ConjugateTranspose()
                else
                    drain

            whole * Complex(term.Rate.At time, 0.0)

    generator.Terms |> Seq.map change |> Seq.reduce (+)

let private rungeKutta (generator: Generator) (steps: int) (start: Matrix<Complex>) =
    let h = generator.Duration / float steps
    let real x = Complex(x, 0.0)

    let advance (rho: Matrix<Complex>) index =
        let time = h * float index
        let k1 = derivative generator time rho
        let k2 = derivative generator (time + h / 2.0) (rho + k1 * real (h / 2.0))
        let k3 = derivative generator (time + h / 2.0) (rho + k2 * real (h / 2.0))
        let k4 = derivative generator (time + h) (rho + k3 * real h)
        rho + (k1 + (k2 + k3) * real 2.0 + k4) * real (h / 6.0)

    Seq.fold advance start (seq { 0 .. steps - 1 })

let private agreesWithMasterEquation (generator: Generator) =
    let side = 1 <<< 2 * generator.Width

    let basis = [|
        for index in 0 .. side - 1 -> matrixOf generator.Width (PauliString.FromIndex(int64 index))
    |]

    let start = Array.init side (fun index -> sin (float (1 + index * index)))

    let rho =
        Array.map2 (fun (p: Matrix<Complex>) r -> p * Complex(r / sqrt (float side), 0.0)) basis start

    let coarse, fine =
        rungeKutta generator 150 (Array.reduce (+) rho), rungeKutta generator 300 (Array.reduce (+) rho)

    let expected = [
        for p in basis -> (16.0 * (p * fine).Trace().Real - (p * coarse).Trace().Real) / 15.0
    ]

    let transfer =
        Matrix<float>.Build.DenseOfRowMajor(side, side, Propagators().Transfer generator)

    Close.numbers 2e-9 (transfer * Vector<float>.Build.Dense start) expected "coefficients"

/// ⟨Z⟩ after a drive about X from |0⟩.
let private heightAfter (amplitude: Signal) =
    Propagators().Transfer(timed 1 1.0 [ drive amplitude "X" ]).[15]

let private codeOf terms =
    (Inputs.refusal (fun () -> Propagators().Transfer(timed 1 1.0 terms))).Code

[<Tests>]
let tests =
    testList "propagators" [
        Seeded.property
            "a transfer matrix solves the master equation"
            8
            (Gen.zip (Gen.choose (1, 3)) (Gen.elements [ true; false ])
             |> Gen.bind (fun (width, varies) -> anyGenerator width varies 0.5))
            agreesWithMasterEquation

        test "damping has its closed form, with exact zeros" {
            let kept = exp -0.7
            let expected = [ 1.0; 0; 0; 0; 0; sqrt kept; 0; 0; 0; 0; sqrt kept; 0; 1.0 - kept; 0; 0; kept ]
            let transfer = Propagators().Transfer(timed 1 2.0 [ damping (number 0.35) 0 ])
            Close.numbers 1e-15 transfer expected "transfer"
            Expect.equal (transfer |> Array.filter ((<>) 0.0)).Length 5 "entries"
        }

        test "a Clifford gate is exactly a signed permutation" {
            let transfer =
                Propagators().Transfer(timed 2 (Math.PI / 4.0) [ drive Signal.One "ZX" ])

            Expect.equal (transfer |> Array.filter ((<>) 0.0) |> Array.map abs) (Array.create 16 1.0) "entries"
        }

        test "equal generators share one matrix" {
            let propagators = Propagators()

            let transfer () =
                propagators.Transfer(timed 1 1.0 [ drive (gaussian 0.5 0.1) "X" ])

            Expect.isTrue (obj.ReferenceEquals(transfer (), transfer ())) "shared"
        }

        test "a rotating drive follows Rabi's formula over many turns" {
            let wave operation =
                scaled 1.5 (unary operation (scaled 200.0 t))

            let terms = [
                drive (number 101.0) "Z"
                drive (wave UnaryOperation.Cos) "X"
                drive (wave UnaryOperation.Sin) "Y"
            ]

            let excited = 2.25 / 3.25 * sin (sqrt 3.25) ** 2.0
            Close.number 1e-11 (Propagators().Transfer(timed 1 1.0 terms).[15]) (1.0 - 2.0 * excited) "height"
            Close.number 1e-11 (Propagators().Unitary(timed 1 1.0 terms).[2].Magnitude ** 2.0) excited "chance"
        }

        test "a Gaussian a millionth of the pulse wide is not stepped over" {
            let peak = scaled (0.4 / (1e-6 * sqrt Math.Tau)) (gaussian 0.371 1e-6)
            Close.number 1e-10 (heightAfter (plus t peak)) (cos 1.8) "height"
        }

        test "a brief window is not stepped over" {
            let window =
                Signal.If(before 0.3, Signal.Zero, Signal.If(before 0.30001, number 5e4, Signal.Zero))

            Close.number 1e-10 (heightAfter window) (cos 1.0) "height"
        }

        test "a unitary has the sign of exp(-iHt), and bit j is qubit j" {
            let unitary = Propagators().Unitary(timed 2 1.0 [ drive (number 0.3) "YI" ])
            Close.numbers 1e-15 [ unitary[0].Real; unitary[4].Real; unitary[1].Real ] [ cos 0.3; sin 0.3; -sin 0.3 ] "U"
        }

        Seeded.property
            "a circuit's matrix puts each step on its qubits"
            10
            (anyGenerator 2 false 0.5)
            (fun generator ->
                let moved =
                    generator.Terms
                    |> Seq.map _.Renumbered(fun qubit -> 2 - 2 * qubit)
                    |> List.ofSeq

                let expected = Propagators().Transfer(timed 3 generator.Duration moved)

                Close.numbers
                    1e-13
                    (Superoperator.Of(circuit [ step [ 2; 0 ] generator ], 3, Propagators()))
                    expected
                    "matrix")

        test "a jump operator too large to multiply out is refused" {
            let parts = List.replicate 1025 (Signal.One, Signal.Zero, "X")
            Expect.equal (codeOf [ jump true Signal.One parts ]) "operator-too-large" "code"
        }

        test "what cannot be integrated is refused at its term" {
            Expect.equal (codeOf [ drive (number 1e12) "X" ]) "angle-too-large" "a huge angle"
            Expect.equal (codeOf [ drive (scaled 1e12 t) "X" ]) "angle-too-large" "a huge shaped angle"
            Expect.equal (codeOf [ drive (number nan) "X" ]) "not-finite" "NaN"
            Expect.equal (codeOf [ drive (over Signal.One (shifted -0.3 t)) "X" ]) "not-finite" "a pole"
            Expect.equal (codeOf [ drive (number 2e6) "Z"; drive t "X" ]) "too-many-steps" "too many turns"
        }
    ]
