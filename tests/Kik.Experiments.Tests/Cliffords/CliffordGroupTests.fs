module Kik.Experiments.Tests.CliffordGroupTests

open System
open Expecto
open FsCheck.FSharp
open Kik.Experiments
open Kik.Experiments.Tests.Scripts
open Kik.Runtime
open Kik.TestSupport
open MathNet.Numerics.Distributions

let private two = CliffordGroup.On 2

let private isCnot (gate: CliffordGate) = gate.Kind = CliffordGateKind.Cx

/// What the gates make of each qubit's X and Z: all that there is to a Clifford.
let private tableau (qubits: int) (gates: CliffordGate seq) =
    let played = Array.ofSeq gates

    [
        for qubit in 0 .. qubits - 1 do
            for letter in [ Pauli.X; Pauli.Z ] do
                let letters =
                    Array.init qubits (fun other -> if other = qubit then byte letter else 0uy)

                let isNegative =
                    played
                    |> Array.fold (fun sign gate -> sign <> gate.Conjugate(Span letters)) false

                letters
                |> Array.fold (fun code digit -> 4 * code + int digit) (if isNegative then 1 else 0)
    ]

/// Pearson's test, both ways: counts that are too even are no more random than lopsided ones.
let private expectUniform (kinds: int) (draws: 'Kind list) (what: string) =
    let counts = List.countBy id draws
    let expected = float draws.Length / float kinds
    Expect.isLessThanOrEqual counts.Length kinds $"kinds of {what}"

    let chiSquare =
        List.sumBy (fun (_, count) -> pown (float count) 2) counts / expected
        - float draws.Length

    Close.number 0.499 (ChiSquared.CDF(float (kinds - 1), chiSquare)) 0.5 $"uniformity of {what}"

[<Tests>]
let tests =
    testList "cliffords" [
        test "the groups have 24 and 11,520 different elements" {
            for qubits, count in [ 1, 24; 2, 11520 ] do
                let group = CliffordGroup.On qubits

                let distinct =
                    List.init group.Count (group.Gates >> tableau qubits) |> List.distinct

                Expect.equal distinct.Length count "elements"
        }

        test "the two-qubit Cliffords take the fewest CNOTs" {
            let classes =
                List.init two.Count (two.Gates >> Seq.filter isCnot >> Seq.length)
                |> List.countBy id

            Expect.equal classes [ 0, 576; 1, 5184; 2, 5184; 3, 576 ] "Cliffords by their number of CNOTs"
        }

        test "each element's ideal circuit is the Clifford that the tables say" {
            for qubits in [ 1; 2 ] do
                let group, propagators = CliffordGroup.On qubits, Propagators()
                let point = (jobOf $"qubits q[{qubits}]\nrb b {{ }}").Point

                for element in 0 .. 1 + group.Count / 200 .. group.Count - 1 do
                    let circuit = point.Lower(CliffordPlay.Play(point, group.Gates element))

                    let struct (found, distance) =
                        group.Nearest(Superoperator.Of(circuit, qubits, propagators)).Value

                    Expect.equal found element "element"
                    Close.number 1e-12 distance 0.0 "distance"
        }

        Seeded.property
            "products and inverses agree with playing the gates"
            200
            (Gen.two (Gen.choose (0, 11519)))
            (fun (a, b) ->
                let product = two.Product(ReadOnlySpan [| a; b |])

                Expect.equal
                    (tableau 2 (two.Gates product))
                    (tableau 2 (Seq.append (two.Gates a) (two.Gates b)))
                    "product"

                Expect.equal (two.Product(ReadOnlySpan [| a; two.Inverse a |])) 0 "inverse")

        test "drawing by tableau is uniform over the whole two-qubit group" {
            let random = RandomStream 1L
            expectUniform 11520 (List.init 20000 (fun _ -> tableau 2 (RandomClifford.Draw(2, random)))) "Cliffords"
        }

        test "on four qubits every Pauli goes to a uniformly random one" {
            let preparations = Preparations(4, 4000, RandomStream 2L)
            let tableaus = List.init preparations.Count (preparations.Gates >> tableau 4)

            for row in 0..7 do
                expectUniform 510 (List.map (List.item row) tableaus) $"images of row {row}"
        }

        test "drawn two-qubit Cliffords prepare the 60 states uniformly" {
            let preparations = Preparations(2, 6000, RandomStream 3L)
            expectUniform 60 (List.init preparations.Count (preparations.Name >> nonNull)) "states"
        }
    ]
