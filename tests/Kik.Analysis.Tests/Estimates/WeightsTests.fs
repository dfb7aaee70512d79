module Kik.Analysis.Tests.WeightsTests

open System
open System.Numerics
open Expecto
open FsCheck.FSharp
open Kik.Analysis
open Kik.TestSupport

/// The weights as whole numbers over one denominator.
let private overCommonDenominator order =
    let weights = Weights.Exact order

    let common =
        Seq.fold (*) 1I (seq { for struct (_, denominator) in weights -> bigint denominator })

    [|
        for struct (numerator, denominator) in weights -> bigint numerator * common / bigint denominator
    |],
    common

/// The second row of the inverse Vandermonde matrix, and its denominator, by fraction-free elimination.
let private secondRowOfInverse order =
    let rows =
        Array.init (order + 1) (fun power -> [|
            for k in 0..order -> BigInteger.Pow(bigint k, power)
            yield (if power = 1 then 1I else 0I)
        |])

    let mutable previous = 1I

    for pivot in 0..order do
        for row in 0..order do
            if row <> pivot then
                let factor, divisor = rows[row][pivot], previous

                rows[row] <-
                    Array.map2
                        (fun own top -> (own * rows[pivot][pivot] - top * factor) / divisor)
                        rows[row]
                        rows[pivot]

        previous <- rows[pivot][pivot]

    Array.map Array.last rows, previous

[<Tests>]
let tests =
    testList "weights" [
        test "order 4 has the weights of the five-point derivative" {
            let expected = [|
                struct (-25L, 12L)
                struct (4L, 1L)
                struct (-3L, 1L)
                struct (4L, 3L)
                struct (-1L, 4L)
            |]

            Expect.equal (Weights.Exact 4) expected "weights"
        }

        test "the Vandermonde identities hold exactly at every order" {
            for order in 1..30 do
                let weights, common = overCommonDenominator order

                for power in 0..order do
                    let moment =
                        weights
                        |> Array.mapi (fun k a -> a * BigInteger.Pow(bigint k, power))
                        |> Array.sum

                    Expect.equal moment (if power = 1 then common else 0I) $"order {order}, power {power}"
        }

        test "the closed form equals the inverted matrix" {
            for order in [ 1; 2; 3; 5; 8; 12; 21; 30 ] do
                let weights, common = overCommonDenominator order
                let row, determinant = secondRowOfInverse order
                Expect.equal (Array.map ((*) determinant) weights) (Array.map ((*) common) row) $"order {order}"
        }

        Seeded.property
            "the slope of a polynomial is found exactly, at any stride"
            100
            (Gen.zip
                (Gen.choose (1, 9))
                (Gen.choose (1, 8)
                 |> Gen.bind (fun n -> Gen.listOfLength (n + 1) (Gen.choose (-9, 9)))))
            (fun (stride, coefficients) ->
                let at cycles =
                    coefficients
                    |> List.mapi (fun power c -> float c * pown (cycles / 100.0) power)
                    |> List.sum

                let values = Array.init coefficients.Length (fun k -> at (float (k * stride)))
                let weights = Weights.OfInfidelity(values.Length - 1, stride)
                let found = Weights.Apply(ReadOnlySpan weights, ReadOnlySpan values)
                Close.number 1e-12 found (-float coefficients[1] / 200.0) "half the slope")
    ]
