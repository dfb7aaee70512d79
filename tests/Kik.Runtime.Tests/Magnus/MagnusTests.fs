module Kik.Runtime.Tests.MagnusTests

open System
open System.Collections.Immutable
open Expecto
open FsCheck.FSharp
open MathNet.Numerics.LinearAlgebra
open Kik.Runtime
open Kik.Runtime.Tests.Models
open Kik.Runtime.Tests.Registers
open Kik.TestSupport

let private firstOrder qubitCount preparation target =
    FirstOrder.Of(FidelityJob(qubitCount, preparation, target), RunContext())

let private exponential (matrix: Matrix<float>) =
    let entries = matrix.ToRowMajorArray()
    Exponentiator(matrix.RowCount).Exponentiate(Span entries)
    square entries

let private noiseOf (steps: Step list) qubitCount =
    MagnusBounds.Of(circuit steps, Circuit.Empty, qubitCount, RunContext())

let private at (start: float) (qubits: int list) generator =
    Step(qubits.ToImmutableArray(), generator, start)

let private firstOrderTests = [
    test "dephasing under a Rabi drive costs its closed form, over any number of turns" {
        for rate in [ 0.3; 50.0; 4e5 ] do
            let target =
                circuit [ step [ 0 ] (timed 1 1.0 [ drive (number rate) "X"; flip (number 0.01) "Z" ]) ]

            Close.number
                1e-12
                (firstOrder 1 Circuit.Empty target)
                (0.005 * (1.0 - sin (4.0 * rate) / (4.0 * rate)))
                "value"
    }

    test "a brief burst of loss costs its area" {
        let excite =
            circuit [ step [ 0 ] (timed 1 (Math.PI / 2.0) [ drive Signal.One "X" ]) ]

        let burst =
            circuit [
                step [ 0 ] (timed 1 1.0 [ jump false (scaled 1e4 (gaussian 0.371 1e-6)) (lower 0) ])
            ]

        Close.number 1e-12 (firstOrder 1 excite burst) (1e-2 * sqrt Math.Tau) "value"
    }

    Seeded.property
        "the first order is minus the expectation of Omega 1"
        10
        (Gen.two (anyCircuit 3 3 0.3 4))
        (fun (start, target) ->
            let state = evolve (start.Ideal()) (Propagators()) (ground 3)
            let omega = MagnusTerms.Omega1(target, 3, RunContext())

            // ⟨A⟩ = r · A r / 2^n, for the pure state with Pauli coefficients r.
            let expected = -state.DotProduct(square omega * state) / 8.0

            Close.number 1e-10 (firstOrder 3 start target) expected "value")

    Seeded.property "wide steps give what small ones do" 4 (Gen.two (anyCircuit 4 2 0.3 4)) (fun (start, target) ->
        let expected = firstOrder 4 start target
        Close.number 1e-10 (firstOrder 4 start (widened 4 4 target)) expected "on the whole vector"
        Close.number 1e-10 (firstOrder 9 start (widened 9 4 target)) expected "on a reduced state")

    test "shares name each term's own qubits" {
        let plus =
            circuit [
                for qubit in [ 5; 2 ] -> step [ qubit ] (timed 1 (Math.PI / 4.0) [ drive Signal.One "Y" ])
            ]

        let noise =
            timed 2 1.0 [ flip (number 0.01) "ZI"; flip (number 0.02) "IZ"; flip (number 0.04) "ZZ" ]

        let shares =
            FirstOrder.Shares(FidelityJob(6, plus, circuit [ step [ 5; 2 ] noise; step [ 5; 2 ] noise ]), RunContext())

        Expect.equal [ for share in shares -> List.ofSeq share.Qubits ] [ [ 5 ]; [ 2 ]; [ 2; 5 ] ] "qubits"
        Close.numbers 1e-15 (shares |> Seq.map _.Value) [ 0.02; 0.04; 0.08 ] "values"
    }

    test "a vector that does not fit is refused before it is allocated" {
        let job =
            FidelityJob(30, Circuit.Empty, circuit [ step [ 0 ] (timed 1 1.0 [ flip Signal.One "X" ]) ])

        Expect.throwsT<EngineLimitException>
            (fun () -> FirstOrder.Of(job, RunContext(Memory = 1e9)) |> ignore)
            "refused"
    }
]

let private termTests = [
    Seeded.property "two Magnus terms leave the third power of the noise" 6 (anyCircuit 2 2 1e-3 3) (fun target ->
        let first, second =
            square (MagnusTerms.Omega1(target, 2, RunContext())), square (MagnusTerms.Omega2(target, 2, RunContext()))

        let miss terms =
            (matrixOf 2 (target.NoiseOnly())
             - matrixOf 2 (target.Ideal()) * exponential terms)
                .L2Norm()

        Expect.isLessThan (miss (first + second)) (0.01 * miss first) "the second term helps")

    Seeded.property "chi is twice Omega 1 less i Theta" 6 (anyCircuit 2 2 0.1 3) (fun target ->
        let inverse, context = pulseInverse target, RunContext()

        let sum =
            2.0 * square (MagnusTerms.Omega1(target, 2, context))
            + square (MagnusTerms.MinusITheta(target, inverse, 2, context))

        Close.numbers 1e-10 (MagnusTerms.Chi(target, inverse, 2, context)) (sum.ToRowMajorArray()) "chi")
]

let private boundTests = [
    Seeded.property
        "the spectral norm is the largest singular value"
        20
        (Gen.choose (1, 3) |> Gen.bind (fun width -> anyGenerator width false 1.0))
        (fun generator ->
            let side = 1 <<< 2 * generator.Width
            let entries = Array.zeroCreate<float>(side * side)
            MatrixFlow.OfCoefficients(ResolvedGenerator generator).Evaluate(0.0, 1.0, Span entries)
            let expected = (square entries).L2Norm()
            Close.number 1e-7 (SpectralNorm.Of(Span entries, side)) expected "norm")

    test "overlapping steps are taken together on a small register, and added up on a large one" {
        let decay = timed 1 2.0 [ damping (number 0.1) 0 ]
        let both = Array.zeroCreate<float> 256

        MatrixFlow
            .OfCoefficients(ResolvedGenerator(timed 2 1.0 [ damping (number 0.1) 0; damping (number 0.1) 1 ]))
            .Evaluate(0.0, 1.0, Span both)

        let steps = [ at 0.0 [ 0 ] decay; at 1.5 [ 1 ] decay ]
        Close.number 1e-9 (noiseOf steps 2).Noise (0.3 * sqrt 2.0 + 0.5 * (square both).L2Norm()) "together"
        Close.number 1e-9 (noiseOf steps 50).Noise (0.4 * sqrt 2.0) "added up"
        Expect.equal [ (noiseOf steps 2).IsUpperBound; (noiseOf steps 50).IsUpperBound ] [ false; true ] "flags"
    }

    test "an error that changes sign counts with its magnitude" {
        let wobble =
            timed 1 1.0 [ hamiltonian TermKinds.StaticError (shifted -0.3 t) "Z"; drive Signal.One "X" ]

        let bounds =
            noiseOf [ at 0.0 [ 0 ] wobble; at 0.4 [ 1 ] (timed 1 0.2 [ flip Signal.Zero "Z" ]) ] 2

        Close.numbers 1e-6 [ bounds.Noise; bounds.CycleError ] [ 0.0; 0.58 ] "a and b"
    }

    test "a wide term is bounded by its Pauli products" {
        Close.number 1e-6 (noiseOf [ step [ 0..4 ] (timed 5 1.0 [ flip t "ZZZZZ" ]) ] 5).Noise 1.0 "a"
    }
]

[<Tests>]
let tests = testList "Magnus terms" (firstOrderTests @ termTests @ boundTests)
