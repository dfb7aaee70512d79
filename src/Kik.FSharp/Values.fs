namespace KikLang.FSharp

open System.Numerics

[<Sealed>]
type Qubit internal (snippet: Snippet) =
    member internal _.Snippet: Snippet = snippet
    override _.ToString() : string = Snippet.render snippet

[<Sealed>]
type Real internal (snippet: Snippet) =
    member internal _.Snippet: Snippet = snippet
    override _.ToString() : string = Snippet.render snippet

    static member (+)(left: Real, right: Real) : Real =
        Real(Snippet.add left.Snippet right.Snippet)

    static member (+)(left: float, right: Real) : Real =
        Real(Snippet.add (Snippet.number "" left) right.Snippet)

    static member (+)(left: Real, right: float) : Real =
        Real(Snippet.add left.Snippet (Snippet.number "" right))

    static member (-)(left: Real, right: Real) : Real =
        Real(Snippet.subtract left.Snippet right.Snippet)

    static member (-)(left: float, right: Real) : Real =
        Real(Snippet.subtract (Snippet.number "" left) right.Snippet)

    static member (-)(left: Real, right: float) : Real =
        Real(Snippet.subtract left.Snippet (Snippet.number "" right))

    static member (*)(left: Real, right: Real) : Real =
        Real(Snippet.multiply left.Snippet right.Snippet)

    static member (*)(left: float, right: Real) : Real =
        Real(Snippet.multiply (Snippet.number "" left) right.Snippet)

    static member (*)(left: Real, right: float) : Real =
        Real(Snippet.multiply left.Snippet (Snippet.number "" right))

    static member (/)(left: Real, right: Real) : Real =
        Real(Snippet.divide left.Snippet right.Snippet)

    static member (/)(left: float, right: Real) : Real =
        Real(Snippet.divide (Snippet.number "" left) right.Snippet)

    static member (/)(left: Real, right: float) : Real =
        Real(Snippet.divide left.Snippet (Snippet.number "" right))

    static member (~-)(value: Real) : Real = Real(Snippet.negate value.Snippet)

    static member Pow(value: Real, exponent: float) : Real =
        Real(Snippet.power value.Snippet (Snippet.number "" exponent))

    static member Sin(value: Real) : Real =
        Real(Snippet.apply "sin" [ value.Snippet ])

    static member Cos(value: Real) : Real =
        Real(Snippet.apply "cos" [ value.Snippet ])

    static member Exp(value: Real) : Real =
        Real(Snippet.apply "exp" [ value.Snippet ])

    static member Sqrt(value: Real) : Real =
        Real(Snippet.apply "sqrt" [ value.Snippet ])

    static member Tanh(value: Real) : Real =
        Real(Snippet.apply "tanh" [ value.Snippet ])

    static member Abs(value: Real) : Real =
        Real(Snippet.apply "abs" [ value.Snippet ])

[<Sealed>]
type Operator internal (snippet: Snippet) =
    member internal _.Snippet: Snippet = snippet
    override _.ToString() : string = Snippet.render snippet

    static member (+)(left: Operator, right: Operator) : Operator =
        Operator(Snippet.add left.Snippet right.Snippet)

    static member (-)(left: Operator, right: Operator) : Operator =
        Operator(Snippet.subtract left.Snippet right.Snippet)

    static member (*)(left: Operator, right: Operator) : Operator =
        Operator(Snippet.multiply left.Snippet right.Snippet)

    static member (*)(left: float, right: Operator) : Operator =
        Operator(Snippet.multiply (Snippet.number "" left) right.Snippet)

    static member (*)(left: Real, right: Operator) : Operator =
        Operator(Snippet.multiply left.Snippet right.Snippet)

    static member (*)(left: Operator, right: float) : Operator =
        Operator(Snippet.multiply left.Snippet (Snippet.number "" right))

    static member (*)(left: Operator, right: Real) : Operator =
        Operator(Snippet.multiply left.Snippet right.Snippet)

    static member (/)(left: Operator, right: float) : Operator =
        Operator(Snippet.divide left.Snippet (Snippet.number "" right))

    static member (/)(left: Operator, right: Real) : Operator =
        Operator(Snippet.divide left.Snippet right.Snippet)

    static member (*)(left: Complex, right: Operator) : Operator =
        Operator(Snippet.multiply (Snippet.complex left) right.Snippet)

    static member (~-)(value: Operator) : Operator = Operator(Snippet.negate value.Snippet)
    static member Zero: Operator = Operator(Snippet.text "0")

[<Sealed>]
type Dissipator internal (snippet: Snippet) =
    member internal _.Snippet: Snippet = snippet
    override _.ToString() : string = Snippet.render snippet

    static member (+)(left: Dissipator, right: Dissipator) : Dissipator =
        Dissipator(Snippet.add left.Snippet right.Snippet)

    static member (*)(left: float, right: Dissipator) : Dissipator =
        Dissipator(Snippet.multiply (Snippet.number "" left) right.Snippet)

    static member (*)(left: Real, right: Dissipator) : Dissipator =
        Dissipator(Snippet.multiply left.Snippet right.Snippet)

    static member (*)(left: Dissipator, right: float) : Dissipator =
        Dissipator(Snippet.multiply left.Snippet (Snippet.number "" right))

    static member (*)(left: Dissipator, right: Real) : Dissipator =
        Dissipator(Snippet.multiply left.Snippet right.Snippet)

    static member (/)(left: Dissipator, right: float) : Dissipator =
        Dissipator(Snippet.divide left.Snippet (Snippet.number "" right))

    static member (/)(left: Dissipator, right: Real) : Dissipator =
        Dissipator(Snippet.divide left.Snippet right.Snippet)

    static member Zero: Dissipator = Dissipator(Snippet.text "0")

[<Sealed>]
type Circuit internal (snippet: Snippet) =
    member internal _.Snippet: Snippet = snippet
    override _.ToString() : string = Snippet.render snippet

    static member (+)(first: Circuit, second: Circuit) : Circuit =
        Circuit(Snippet.lines [ first.Snippet; second.Snippet ])

    static member Zero: Circuit = Circuit Snippet.empty

[<Sealed>]
type Device internal (snippet: Snippet) =
    member internal _.Snippet: Snippet = snippet
    override _.ToString() : string = Snippet.render snippet

    static member (+)(first: Device, second: Device) : Device =
        Device(Snippet.lines [ first.Snippet; second.Snippet ])

    static member Zero: Device = Device Snippet.empty

[<Sealed>]
type Setting internal (snippet: Snippet) =
    member internal _.Snippet: Snippet = snippet
    override _.ToString() : string = Snippet.render snippet
