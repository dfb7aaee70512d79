module Kik.Runtime.Tests.StateVectorTests

open System
open System.Collections.Immutable
open System.Numerics
open Expecto
open Kik.Runtime
open Kik.Runtime.Tests.Models
open Kik.TestSupport

let private irregular (count: int) =
    Array.init count (fun i -> Complex(sin (float (i * i + 1)), cos (float (3 * i))))

let private vectorOf (qubitCount: int) (threads: int) =
    let state = new StateVector(qubitCount, RunContext(Threads = threads))

    irregular (1 <<< qubitCount)
    |> Array.iteri (fun index amplitude -> state[int64 index] <- amplitude)

    state

let private parts (values: Complex seq) =
    values |> Seq.collect (fun value -> [ value.Real; value.Imaginary ])

let private localIndex (qubits: int list) index =
    qubits |> List.mapi (fun j qubit -> ((index >>> qubit) &&& 1) <<< j) |> List.sum

let private withLocal (qubits: int list) index local =
    List.indexed qubits
    |> List.fold (fun rest (j, qubit) -> (rest &&& ~~~(1 <<< qubit)) ||| (((local >>> j) &&& 1) <<< qubit)) index

let private checkKernels (qubitCount: int) (qubits: int list) =
    let side = 1 <<< qubits.Length

    let matrix, start =
        Array.rev (irregular (side * side)), irregular (1 <<< qubitCount)

    let applied, reduced =
        Array.zeroCreate<Complex> start.Length, Array.zeroCreate<Complex> matrix.Length

    for index in 0 .. start.Length - 1 do
        for column in 0 .. side - 1 do
            let entry, other =
                localIndex qubits index * side + column, start[withLocal qubits index column]

            applied[index] <- applied[index] + matrix[entry] * other
            reduced[entry] <- reduced[entry] + start[index] * Complex.Conjugate other

    use state = vectorOf qubitCount 2
    let group = QubitGroup(qubits.ToImmutableArray())
    Close.numbers (1e-13 * float start.Length) (parts (group.Reduce state)) (parts reduced) $"reduced on {qubits}"
    group.Apply(group.Arrange(ReadOnlySpan matrix), state)
    Close.numbers 1e-13 (parts [| for i in 0 .. start.Length - 1 -> state[int64 i] |]) (parts applied) $"on {qubits}"

[<Tests>]
let tests =
    testList "state vectors" [
        test "the kernels agree with plain sums at every position" {
            for qubitCount in [ 1; 2; 5 ] do
                for a in 0 .. qubitCount - 1 do
                    checkKernels qubitCount [ a ]

                    for b in List.except [ a ] [ 0 .. qubitCount - 1 ] do
                        checkKernels qubitCount [ a; b ]

                        for c in List.except [ a; b ] [ 0 .. qubitCount - 1 ] do
                            checkKernels qubitCount [ a; b; c ]
        }

        test "the kernels agree with plain sums across chunks" { List.iter (checkKernels 15) [ [ 14; 3 ]; [ 1; 13 ] ] }

        test "sums do not depend on the number of threads" {
            use one = vectorOf 16 1
            use three = vectorOf 16 3
            let group = QubitGroup(ImmutableArray.Create(15, 0))
            Expect.equal (group.Reduce three, three.SquaredNorm()) (group.Reduce one, one.SquaredNorm()) "sums"
        }

        Seeded.property
            "the ideal vector follows transfer matrices, through wide steps too"
            8
            (anyCircuit 4 4 0.0 5)
            (fun circuit ->
                use vector = new IdealVector(4, RunContext())

                let steps =
                    circuit.Ideal().Steps
                    |> Seq.filter (fun step -> step.Qubits.Length < 4 || not step.Generator.DependsOnTime)

                Seq.iter vector.Apply steps

                let expected =
                    Registers.evolve (Models.circuit (List.ofSeq steps)) (Propagators()) (Registers.ground 4)

                Close.numbers 1e-10 (vector.Reduced(ReadOnlySpan [| 0; 1; 2; 3 |])) expected "coefficients")

        Seeded.property "a shaped wide step agrees with its unitary" 6 (anyGenerator 5 true 0.5) (fun generator ->
            use vector = new IdealVector(5, RunContext())
            vector.Apply(step [ 0..4 ] generator)
            let unitary = Propagators().Unitary generator

            Close.numbers
                1e-10
                (parts [ for i in 0L .. 31L -> vector.State[i] ])
                (parts [ for i in 0..31 -> unitary[32 * i] ])
                "amplitudes")

        test "a wide step does not step over a narrow peak" {
            use vector = new IdealVector(4, RunContext())

            vector.Apply(
                step
                    [ 0..3 ]
                    (timed 4 1.0 [ drive (scaled (0.4 / (1e-6 * sqrt Math.Tau)) (gaussian 0.371 1e-6)) "XXXX" ])
            )

            Close.number 1e-9 vector.State[0L].Real (cos 0.4) "amplitude"
        }
    ]
