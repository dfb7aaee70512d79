module Kik.Runtime.Tests.SignalTests

open System
open Expecto
open Kik.Runtime
open Kik.Runtime.Tests.Models
open Kik.TestSupport

let private area (signal: Signal) =
    Signal.IntegralOf(signal, Signal.Zero, Signal.One).At 0.0

let private sine frequency =
    unary UnaryOperation.Sin (scaled frequency t)

let private exponential x = unary UnaryOperation.Exp x

let private around centre width =
    scaled (1.0 / width) (shifted -centre t)

let private inverse x = over Signal.One x
let private less x y = binary BinaryOperation.Less x y

let private areas () = [
    "a narrow Gaussian on a slope", plus t (scaled 1e4 (gaussian 0.371 1e-6)), 0.5 + 1e-2 * sqrt Math.Tau
    "a low, narrow Gaussian", shifted 1.0 (scaled 1e-3 (gaussian 0.77 1e-6)), 1.0 + 1e-9 * sqrt Math.Tau
    "a Lorentzian", inverse (shifted 1.0 (power 2.0 (around 0.3 1e-5))), 1e-5 * (atan 7e4 + atan 3e4)
    "a steep logistic edge", inverse (shifted 1.0 (exponential (around 0.3 1e-5))), 0.3
    "a steep tanh edge", unary UnaryOperation.Tanh (around 0.3 1e-7), 0.4
    "a steep erf edge", unary UnaryOperation.Erf (around 0.3 1e-7), 0.4
    "a sech", inverse (plus (exponential (around 0.3 1e-4)) (exponential (around 0.3 -1e-4))), 1e-4 * Math.PI / 2.0
    "the root of a Gaussian", unary UnaryOperation.Sqrt (gaussian 0.4 1e-3), 2e-3 * sqrt Math.PI
    "a high power", power 1e6 t, 1.0 / 1000001.0
    "a staircase", unary UnaryOperation.Floor (scaled 100.0 t), 49.5
    "a rectified wave", unary UnaryOperation.Abs (sine (7.0 * Math.PI)), 2.0 / Math.PI
    "a clipped ramp", binary BinaryOperation.Min t (number 0.3), 0.255
    "the lesser of two that touch", binary BinaryOperation.Min t (sine 1.0), 1.0 - cos 1.0
    "a window at a wave's crest", less (number (cos 1e-3)) (sine 2.0), 1e-3
    "a window in a Gaussian's tails", less (number (exp -200.0)) (gaussian 0.5 1e-3), 0.04
    "a root", unary UnaryOperation.Sqrt t, 2.0 / 3.0
    "a logarithm", unary UnaryOperation.Log t, -1.0
    "a sinc through its hole", over (unary UnaryOperation.Sin (around 0.5 0.5)) (around 0.5 0.5), 0.946083070367183
    "terms that cancel", plus (sine 3.0) (scaled -1.0 (sine 3.0)), 0.0
    "a fast wave", sine 1000.0, (1.0 - cos 1000.0) / 1000.0
    "a mirrored jump", Signal.If(before 0.25, t, Signal.Zero).Mirrored 1.125, 0.0234375
    "an integral up to t", Signal.IntegralOf(sine 3.0, Signal.Zero, t), (1.0 - sin 3.0 / 3.0) / 3.0
    "a sliding window", Signal.IntegralOf(before 0.5, shifted -0.1 t, t), 0.055
    "an integral of an integral", Signal.IntegralOf(Signal.IntegralOf(t, Signal.Zero, t), Signal.Zero, t), 1.0 / 24.0
]

let private faultOf signal =
    SignalSurvey.Of(signal, 1.0).Fault |> Option.ofObj |> Option.map _.Kind

[<Tests>]
let tests =
    testList "signals" [
        for name, signal, expected in areas () do
            test $"the area of {name} is exact" { Close.number 1e-12 (area signal) expected "area" }

        test "a batch has the values of single times" {
            let times = Array.init 8 (fun i -> 0.371 + 1e-6 * float (pown i 6))

            for name, signal, _ in areas () do
                let values = Array.zeroCreate<float> 8
                SignalBatch.Evaluate(signal, ReadOnlySpan times, Span values)
                Close.numbers 1e-11 values (Array.map signal.At times) name
        }

        test "the vector functions are exact to rounding at every size, whatever their neighbours" {
            let sizes = [|
                for i in -1200 .. 899 -> (if i % 3 = 0 then -1.0 else 1.0) * 10.0 ** (float i / 100.0)
            |]

            let mixed = Array.init sizes.Length (fun i -> sizes[i * 487 % sizes.Length])

            for operation in [ UnaryOperation.Sin; UnaryOperation.Cos; UnaryOperation.Exp ] do
                for times in [ sizes; mixed ] do
                    let signal, values = unary operation t, Array.zeroCreate<float> times.Length
                    SignalBatch.Evaluate(signal, ReadOnlySpan times, Span values)

                    for value, exact in Array.zip values (Array.map signal.At times) do
                        if value <> exact then
                            Close.number (1e-15 * abs exact + 1e-300) value exact $"{operation}"
        }

        test "a prepared integral has the values of the plain one" {
            let integral =
                Signal.IntegralOf(gaussian 0.2 0.01, sine -1.0, times t t).Mirrored 1.0

            let samples = [ 0.0; 0.13; 0.55; 0.56; 1.0 ]
            Close.numbers 1e-14 (List.map (integral.PreparedFor 1.0).At samples) (List.map integral.At samples) "values"
        }

        test "a brief dip below zero is found" {
            let survey = SignalSurvey.Of(shifted 1.0 (scaled -1.001 (gaussian 0.613 1e-6)), 1.0)
            Expect.isTrue survey.IsNegative "negative"
            Close.numbers 1e-9 [ survey.Lowest.Time; survey.Lowest.Value ] [ 0.613; -0.001 ] "dip"
        }

        test "rounding does not count as a dip" {
            Expect.isFalse (SignalSurvey.Of(sine Math.PI, 1.0 + 2e-16).IsNegative) "an arch"
            Expect.isFalse (SignalSurvey.Of(shifted 1.0 (sine 20.0), 1.0).IsNegative) "a raised wave"
        }

        test "faults are told apart" {
            let hole = unary UnaryOperation.Sqrt (shifted -1e-10 (power 2.0 (shifted -0.3 t)))
            Expect.equal (faultOf hole) (Some SignalFaultKind.NotFinite) "a brief root of a negative number"
            Expect.equal (faultOf (exponential (scaled 1e3 t))) (Some SignalFaultKind.NotFinite) "an overflow"
            Expect.equal (faultOf (inverse t)) (Some SignalFaultKind.Unbounded) "a pole at the start"
            Expect.equal (faultOf (unary UnaryOperation.Tan (scaled 2.0 t))) (Some SignalFaultKind.Unbounded) "tan"
            Expect.equal (faultOf (gaussian 0.3 1e-20)) (Some SignalFaultKind.Unbounded) "a peak below rounding"
            Expect.equal (faultOf (sine 1e12)) (Some SignalFaultKind.TooFast) "a wave"
            Expect.equal (faultOf (unary UnaryOperation.Floor (scaled 1e12 t))) (Some SignalFaultKind.TooFast) "stairs"
        }

        test "slices of a pulse keep its harmless singularities harmless" {
            let arch = unary UnaryOperation.Sqrt (times t (shifted 1.0 (scaled -1.0 t)))
            let sinc = over (unary UnaryOperation.Sin (shifted -0.5 t)) (shifted -0.5 t)

            for slice, width in
                [
                    arch.From 0.9, 0.1 + 1e-12
                    arch.From(1.0 - 1e-9), 1e-9
                    sinc.From 0.49997, 1e-4
                ] do
                Expect.isNull (SignalSurvey.Of(slice, width).Fault) $"over {width}"
        }

        test "a branch that is not taken has no faults" {
            let root = unary UnaryOperation.Sqrt (shifted -0.5 t)
            Expect.isNone (faultOf (Signal.If(before 0.5, t, Signal.IntegralOf(root, number 0.5, t)))) "fault"
        }
    ]
