module Kik.Runtime.Tests.RandomStreamTests

open Expecto
open Kik.Runtime
open Kik.TestSupport

let private draws (stream: RandomStream) = [
    let bytes = Array.zeroCreate<byte> 8
    stream.NextBytes bytes
    System.BitConverter.ToInt64 bytes
    int64 (stream.Next())
    int64 (stream.Next 1_000_000)
    int64 (stream.Next(-2_000_000_000, 2_000_000_000))
    stream.NextInt64()
    stream.NextBinomial(1_000_000_000L, 0.3)
]

[<Tests>]
let tests =
    testList "random streams" [
        test "every kind of draw follows the seed, and nothing else" {
            Expect.equal (draws (RandomStream 1L)) (draws (RandomStream 1L)) "the same seed"

            List.iter2
                (fun one other -> Expect.notEqual one other "another")
                (draws (RandomStream 1L))
                (draws (RandomStream 2L))
        }

        test "a fork does not depend on what was drawn before it" {
            let used = RandomStream 1L
            draws used |> ignore
            Expect.equal (draws (used.Fork 7L)) (draws (RandomStream(1L).Fork 7L)) "the same label"
            Expect.notEqual (draws (used.Fork 7L)) (draws (used.Fork 8L)) "another label"
        }

        for trials, percent in [ 5L, 50; 1000L, 1; 1_000_000_000_000L, 97 ] do
            test $"{trials} trials at {percent} in 100 have the binomial mean and variance" {
                let stream, chance, count = RandomStream 3L, float percent / 100.0, 20_000

                let mean, spread =
                    float trials * chance, sqrt (float trials * chance * (1.0 - chance))

                let scores =
                    Array.init count (fun _ -> (float (stream.NextBinomial(trials, chance)) - mean) / spread)

                Close.number (4.0 / sqrt (float count)) (Array.average scores) 0.0 "the mean"
                Close.number 0.04 (scores |> Array.averageBy (fun score -> score * score)) 1.0 "the variance"
            }
    ]
