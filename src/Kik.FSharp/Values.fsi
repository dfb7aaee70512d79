// The values of the language. Each prints as the .kik text that it stands for.
namespace KikLang.FSharp

open System.Numerics

/// A qubit of the one register `q`, or of a gate that is being defined.
[<Sealed>]
type Qubit =
    internal new: Snippet -> Qubit
    member internal Snippet: Snippet
    override ToString: unit -> string

/// A number that may have a unit, or depend on a pulse's time or a gate's angle. Floats mix with it.
[<Sealed>]
type Real =
    internal new: Snippet -> Real
    member internal Snippet: Snippet
    override ToString: unit -> string
    static member (+): left: Real * right: Real -> Real
    static member (+): left: float * right: Real -> Real
    static member (+): left: Real * right: float -> Real
    static member (-): left: Real * right: Real -> Real
    static member (-): left: float * right: Real -> Real
    static member (-): left: Real * right: float -> Real
    static member (*): left: Real * right: Real -> Real
    static member (*): left: float * right: Real -> Real
    static member (*): left: Real * right: float -> Real
    static member (/): left: Real * right: Real -> Real
    static member (/): left: float * right: Real -> Real
    static member (/): left: Real * right: float -> Real
    static member (~-): value: Real -> Real
    static member Pow: value: Real * exponent: float -> Real
    static member Sin: value: Real -> Real
    static member Cos: value: Real -> Real
    static member Exp: value: Real -> Real
    static member Sqrt: value: Real -> Real
    static member Tanh: value: Real -> Real
    static member Abs: value: Real -> Real

/// A sum of products of one-qubit operators.
[<Sealed>]
type Operator =
    internal new: Snippet -> Operator
    member internal Snippet: Snippet
    override ToString: unit -> string
    static member (+): left: Operator * right: Operator -> Operator
    static member (-): left: Operator * right: Operator -> Operator
    static member (*): left: Operator * right: Operator -> Operator
    static member (*): left: float * right: Operator -> Operator
    static member (*): left: Real * right: Operator -> Operator
    static member (*): left: Operator * right: float -> Operator
    static member (*): left: Operator * right: Real -> Operator
    static member (/): left: Operator * right: float -> Operator
    static member (/): left: Operator * right: Real -> Operator
    static member (*): left: Complex * right: Operator -> Operator
    static member (~-): value: Operator -> Operator
    /// Lets `List.sumBy` add operators.
    static member Zero: Operator

/// What a `noise` term applies.
[<Sealed>]
type Dissipator =
    internal new: Snippet -> Dissipator
    member internal Snippet: Snippet
    override ToString: unit -> string
    static member (+): left: Dissipator * right: Dissipator -> Dissipator
    static member (*): left: float * right: Dissipator -> Dissipator
    static member (*): left: Real * right: Dissipator -> Dissipator
    static member (*): left: Dissipator * right: float -> Dissipator
    static member (*): left: Dissipator * right: Real -> Dissipator
    static member (/): left: Dissipator * right: float -> Dissipator
    static member (/): left: Dissipator * right: Real -> Dissipator
    /// Lets `List.sumBy` add dissipators.
    static member Zero: Dissipator

/// Gates, pulses and terms, in order.
[<Sealed>]
type Circuit =
    internal new: Snippet -> Circuit
    member internal Snippet: Snippet
    override ToString: unit -> string
    /// One after the other.
    static member (+): first: Circuit * second: Circuit -> Circuit
    /// The empty circuit.
    static member Zero: Circuit

/// Gates as they are really played, and the errors that are always on.
[<Sealed>]
type Device =
    internal new: Snippet -> Device
    member internal Snippet: Snippet
    override ToString: unit -> string
    /// Both; gates of the second may build on those of the first.
    static member (+): first: Device * second: Device -> Device
    /// The ideal device.
    static member Zero: Device

/// A setting of an experiment.
[<Sealed>]
type Setting =
    internal new: Snippet -> Setting
    member internal Snippet: Snippet
    override ToString: unit -> string
