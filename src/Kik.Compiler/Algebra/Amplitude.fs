namespace Kik.Compiler

open System.Numerics
open Kik.Runtime

/// A complex number that may depend on time.
[<Struct; NoComparison>]
type internal Amplitude = { Re: Signal; Im: Signal }

module internal Amplitude =
    // Comparing larger expressions would cost more than merging them saves.
    let private largestMerged = 200L

    let (|Fixed|_|) (signal: Signal) : float voption =
        match signal with
        | :? Signal.Constant as constant -> ValueSome constant.Value
        | _ -> ValueNone

    let vanishes (signal: Signal) : bool =
        match signal with
        | Fixed value -> value = 0.0
        | _ -> false

    // Merging multiples of one shape lets `A + adjoint(A)` cancel exactly.
    let private plus (left: Signal) (right: Signal) : Signal =
        let struct (leftFactor, shape) = left.Factored()
        let struct (rightFactor, rightShape) = right.Factored()

        if vanishes left then
            right
        elif vanishes right then
            left
        elif shape.Size <= largestMerged && shape.Equals rightShape then
            Signal.Of(leftFactor + rightFactor) *. shape
        else
            left +. right

    let private times (left: Signal) (right: Signal) : Signal =
        if vanishes left || vanishes right then
            Signal.Zero
        else
            let struct (leftFactor, leftShape) = left.Factored()
            let struct (rightFactor, rightShape) = right.Factored()
            let factor = Signal.Of(leftFactor * rightFactor)

            if leftShape :? Signal.Constant then factor *. rightShape
            elif rightShape :? Signal.Constant then factor *. leftShape
            else factor *. (leftShape *. rightShape)

    let private minus (signal: Signal) : Signal =
        if vanishes signal then signal else negative signal

    let private over (left: Signal) (right: Signal) : Signal =
        match left, right with
        | Fixed 0.0, Fixed divisor when divisor <> 0.0 -> left
        | Fixed _, _ -> left /. right
        | _, Fixed divisor -> times left (Signal.Of(1.0 / divisor))
        | _ -> left /. right

    let real (signal: Signal) : Amplitude = { Re = signal; Im = Signal.Zero }

    let ofFloat (value: float) : Amplitude = real (Signal.Of value)

    let ofComplex (value: Complex) : Amplitude = {
        Re = Signal.Of value.Real
        Im = Signal.Of value.Imaginary
    }

    let zero: Amplitude = real Signal.Zero

    let one: Amplitude = real Signal.One

    let isReal (value: Amplitude) : bool = vanishes value.Im

    let isZero (value: Amplitude) : bool = vanishes value.Re && vanishes value.Im

    let tryConstant (value: Amplitude) : Complex voption =
        match value.Re, value.Im with
        | Fixed re, Fixed im -> ValueSome(Complex(re, im))
        | _ -> ValueNone

    let size (value: Amplitude) : int64 = value.Re.Size + value.Im.Size

    let add (left: Amplitude) (right: Amplitude) : Amplitude = {
        Re = plus left.Re right.Re
        Im = plus left.Im right.Im
    }

    let multiply (left: Amplitude) (right: Amplitude) : Amplitude = {
        Re = plus (times left.Re right.Re) (minus (times left.Im right.Im))
        Im = plus (times left.Re right.Im) (times left.Im right.Re)
    }

    let conjugate (value: Amplitude) : Amplitude = { value with Im = minus value.Im }

    let private squaredSize (value: Amplitude) : Signal = (multiply value (conjugate value)).Re

    let divide (left: Amplitude) (right: Amplitude) : Amplitude =
        let top, bottom =
            if isReal right then
                left, right.Re
            else
                multiply left (conjugate right), squaredSize right

        {
            Re = over top.Re bottom
            Im = if isReal top then Signal.Zero else over top.Im bottom
        }

    let choose (condition: Signal) (chosen: Amplitude) (otherwise: Amplitude) : Amplitude =
        let part (first: Signal) (second: Signal) =
            if vanishes first && vanishes second then
                Signal.Zero
            else
                Signal.If(condition, first, second)

        {
            Re = part chosen.Re otherwise.Re
            Im = part chosen.Im otherwise.Im
        }

    let magnitude (value: Amplitude) : Signal =
        if isReal value then
            Signal.Of(UnaryOperation.Abs, value.Re)
        else
            Signal.Of(UnaryOperation.Sqrt, squaredSize value)

    let exp (value: Amplitude) : Amplitude =
        let turn = {
            Re = Signal.Of(UnaryOperation.Cos, value.Im)
            Im = Signal.Of(UnaryOperation.Sin, value.Im)
        }

        multiply (real (Signal.Of(UnaryOperation.Exp, value.Re))) turn
