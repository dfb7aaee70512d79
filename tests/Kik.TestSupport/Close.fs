/// Comparisons with an absolute tolerance, which fail on NaN.
module Kik.TestSupport.Close

open Expecto

let number tolerance (actual: float) (expected: float) (what: string) =
    let distance = abs (actual - expected)

    if System.Double.IsNaN distance || distance > tolerance then
        failtest $"{what}: expected {expected} within {tolerance}, got {actual}"

let numbers tolerance (actual: float seq) (expected: float seq) (what: string) =
    Expect.equal (Seq.length actual) (Seq.length expected) $"{what}: length"
    Seq.iteri2 (fun index got wanted -> number tolerance got wanted $"{what}[{index}]") actual expected
