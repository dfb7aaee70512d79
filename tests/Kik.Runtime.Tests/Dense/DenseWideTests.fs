module Kik.Runtime.Tests.DenseWideTests

open System
open Expecto
open Kik.Runtime
open Kik.Runtime.Dense
open Kik.Runtime.Tests.DenseCases
open Kik.TestSupport
open KikLang

let private sine (rate: float) =
    Signal.Of(UnaryOperation.Sin, clock rate)

let private after (time: float) =
    Signal.Of(BinaryOperation.Less, Signal.Of time, Signal.Time)

/// A peak of unit area.
let private spike (centre: float) (width: float) =
    let distance =
        Signal.Of(BinaryOperation.Add, Signal.Of(-centre / width), clock (1.0 / width))

    let times (left: Signal) (right: Signal) =
        Signal.Of(BinaryOperation.Multiply, left, right)

    let bell =
        Signal.Of(UnaryOperation.Exp, times (Signal.Of -1.0) (times distance distance))

    times (Signal.Of(1.0 / (width * sqrt Math.PI))) bell

/// Terms on pairs that share no qubit, so that the wide step must equal the small ones that it splits into.
let private onPairs count (termsOn: int -> int -> Term list) =
    let order = pick (Random count) count count
    step order (List.collect (fun first -> termsOn first (first + 1)) [ 0..2 .. count - 2 ])

let private split (whole: Step) =
    circuit [
        for block in Block.Split(whole.Generator, fun _ -> true) -> block.Within whole
    ]

let private matchesItsParts qubitCount (whole: Step) =
    let random, context = Random 1, RunContext(Threads = 2)
    let stir = circuit (ladder qubitCount |> List.take (2 * qubitCount - 2))
    let observable = frozen [ for _ in 1..qubitCount -> randomOperator random ]

    // The unpreparation acts on the observable, and so tries the transposed step.
    let run (steps: Circuit) =
        chances (DenseEngine()) (SurvivalJob(stir, steps, 1, steps, observable)) 1 context

    let expected = run (split whole)
    Close.numbers (1e-10 * List.max expected) (run (circuit [ whole ])) expected "survival"

[<Tests>]
let tests =
    testList "dense wide steps" [
        for qubitCount in [ 4; 6 ] do
            test $"a step on four of {qubitCount} qubits equals its matrix" {
                let random, context = Random qubitCount, RunContext()

                let wide =
                    step (pick random 4 qubitCount) (randomTerms random 4 @ randomTerms random 4)

                let job = cycles qubitCount (wide :: ladder qubitCount)

                Close.numbers
                    1e-12
                    (chances (DenseEngine()) job 2 context)
                    (plainChances context.Propagators job 2)
                    "survival"
            }

        for name, turn, decay in
            [
                "weak", 1e-9, 1e-12
                "usual", 0.8, 0.01
                "long", 90.0, 0.01
                "damped", 0.5, 20.0
                "empty", 0.0, 0.0
            ] do
            test $"a {name} constant step equals its parts" {
                onPairs 6 (fun a b -> [
                    drive turn [ a, Pauli.Z; b, Pauli.X ]
                    drive (turn / 3.0) [ a, Pauli.Y ]
                    damping decay b
                ])
                |> matchesItsParts 6
            }

        for width, qubitCount in [ 4, 8; 8, 8; 8, 9 ] do
            test $"a step on {width} of {qubitCount} qubits equals its parts" {
                let random = Random width

                let onPair a b =
                    randomTerms random 2
                    |> List.map _.Renumbered(fun qubit -> if qubit = 0 then a else b)

                matchesItsParts qubitCount (onPairs width onPair)
            }

        for name, signal in [ "a wave", sine 9.0; "a jump", after 0.371; "a narrow peak", spike 0.613 1e-4 ] do
            test $"a step that holds {name} equals its parts" {
                onPairs 4 (fun a b -> [
                    hamiltonian TermKinds.Drive signal [ a, Pauli.X; b, Pauli.Y ]
                    drive 0.7 [ a, Pauli.Z ]
                    jump (clock 0.1) (a = 0) (lowering b)
                ])
                |> matchesItsParts 5
            }

        test "a rotation about a long Pauli string leaves its closed form" {
            let letters = [ for qubit in 0..7 -> qubit, enum<Pauli>(1 + qubit % 3) ]
            let job = cycles 8 [ step [ 7..-1..0 ] [ drive 0.3 letters ] ]

            Close.numbers
                1e-13
                (chances (DenseEngine()) job 2 (RunContext()))
                [ 1.0; cos 0.3 ** 2.0; cos 0.6 ** 2.0 ]
                "survival"
        }

        test "fidelity undoes a wide drive that depends on time" {
            let letters = [ for qubit in 0..4 -> qubit, Pauli.X ]

            let drives = [
                hamiltonian TermKinds.Drive (sine 2.0) letters
                hamiltonian TermKinds.Drive (after 0.5) [ 0, Pauli.Z ]
            ]

            let slip =
                step [ 0 ] [ hamiltonian TermKinds.DriveError (Signal.Of 0.1) [ 0, Pauli.Y ] ]

            let job = FidelityJob(5, Circuit.Empty, circuit [ slip; step [ 0..4 ] drives ])
            Close.number 1e-11 (DenseEngine().Fidelity(job, RunContext()).Value) (cos 0.1 ** 2.0) "fidelity"
        }

        test "a step across the register takes three states, and a narrower one little more than one" {
            let across width =
                let wide =
                    step [ 0 .. width - 1 ] [ drive 0.1 [ for qubit in 0 .. width - 1 -> qubit, Pauli.Z ] ]

                DenseEngine().Predict(cycles 12 (wide :: ladder 12), 2).Bytes / Layout.Bytes 12

            Close.number 0.02 (across 12) 3.0 "twelve qubits"
            Close.number 0.02 (across 6) 1.0 "six qubits"
        }

        test "a wide step of millions of turns is refused and not run" {
            let job =
                cycles 4 [ step [ 0..3 ] [ drive 2e6 [ for qubit in 0..3 -> qubit, Pauli.X ] ] ]

            Expect.throwsT<KikException> (fun () -> chances (DenseEngine()) job 1 (RunContext()) |> ignore) "refusal"
        }
    ]
