/// Signal's own operators, which F# does not find on an internal type.
[<AutoOpen>]
module internal Kik.Compiler.SignalArithmetic

open Kik.Runtime

let (+.) (left: Signal) (right: Signal) : Signal = Signal.op_Addition (left, right)

let (-.) (left: Signal) (right: Signal) : Signal = Signal.op_Subtraction (left, right)

let ( *. ) (left: Signal) (right: Signal) : Signal = Signal.op_Multiply (left, right)

let (/.) (left: Signal) (right: Signal) : Signal = Signal.op_Division (left, right)

let negative (signal: Signal) : Signal = Signal.op_UnaryNegation signal
