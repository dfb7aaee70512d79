/// The built-in functions: the one table for the checker, the compiler and docs/builtins.md.
module internal Kik.Dsl.Builtins

open Kik.Dsl.Checked
open Kik.Dsl.Types

[<RequireQualifiedAccess>]
type Topic =
    | Numbers
    | Lists
    | Operators
    | Dissipators

[<ReferenceEquality>]
type Row = {
    Builtin: Builtin
    Name: string
    Parameters: string list
    /// Whether the last parameter may be given any number of times.
    IsVariadic: bool
    Topic: Topic
    Summary: string
    /// The types of the parameters and of the result, with unknowns of their own at each call.
    Signature: Solver -> Type list * Type
} with

    member row.Usage: string =
        let more = if row.IsVariadic then [ "…" ] else []
        row.Name + "(" + String.concat ", " (row.Parameters @ more) + ")"

/// A rank up to `ceiling`, and the rank of a result that has its `passing` part and is at least `least`.
let private following (solver: Solver) (ceiling: Rank) (passing: Rank) (least: Rank) : Kind * Kind =
    let result = RankVariable(solver.Level, Rank.Any, Floor = least)
    Kind.Varying(RankVariable(solver.Level, ceiling, Outlets = [ result, passing ])), Kind.Varying result

let private analytic (solver: Solver) : Type list * Type =
    let argument, result = following solver Rank.Complex Rank.Any Rank.Real
    [ Type.Number(argument, Dimension.plain) ], Type.Number(result, Dimension.plain)

/// A function of `count` arguments in one unit, whose result has that unit to the given power.
let private scaling
    (count: int)
    (ceiling: Rank)
    (passing: Rank)
    (least: Rank)
    (power: float)
    (solver: Solver)
    : Type list * Type =
    let argument, result = following solver ceiling passing least
    let dimension = solver.FreshDimension()
    List.replicate count (Type.Number(argument, dimension)), Type.Number(result, Dimension.scale power dimension)

let private gaussian (solver: Solver) : Type list * Type =
    List.replicate 3 (Type.number Rank.Real (solver.FreshDimension())), Type.real

let private integral (solver: Solver) : Type list * Type =
    let height, area = following solver Rank.Complex Rank.Any Rank.Real
    let along, up = solver.FreshDimension(), solver.FreshDimension()
    let variable = Type.number Rank.Real along

    [ Type.Function([ variable ], Type.Number(height, up)); variable; variable ],
    Type.Number(area, Dimension.add along up)

let private ofQubits (result: Type) (solver: Solver) : Type list * Type = [ solver.Fresh Shapes.Qubits ], result

let private dissipatorIn (dimension: Dimension) : Type =
    Type.number Rank.Dissipator (Dimension.add Dimension.dissipator dimension)

let private ofJump (solver: Solver) : Type list * Type =
    let dimension = solver.FreshDimension()
    [ Type.number Rank.Operator dimension ], dissipatorIn (Dimension.scale 2.0 dimension)

let private relaxation (solver: Solver) : Type list * Type =
    let dimension = solver.FreshDimension()
    let time = Type.number Rank.Real dimension
    [ solver.Fresh Shapes.Qubits; time; time ], dissipatorIn (Dimension.scale -1.0 dimension)

let private row
    (topic: Topic)
    (builtin: Builtin)
    (usage: string)
    (signature: Solver -> Type list * Type)
    (summary: string)
    : Row =
    let words = List.ofArray (usage.Split ' ')

    {
        Builtin = builtin
        Name = words.Head
        Parameters = words.Tail |> List.filter ((<>) "…")
        IsVariadic = usage.EndsWith '…'
        Topic = topic
        Summary = summary
        Signature = signature
    }

let private numbers: Row list =
    let row = row Topic.Numbers
    let extreme = scaling 2 Rank.Real Rank.Any Rank.Whole 1.0

    [
        row Builtin.Sin "sin x" analytic "The sine, of radians."
        row Builtin.Cos "cos x" analytic "The cosine, of radians."
        row Builtin.Tan "tan x" analytic "The tangent, of radians."
        row Builtin.Exp "exp x" analytic "The exponential. `exp(1i * x)` is a phase."
        row Builtin.Log "log x" analytic "The natural logarithm."
        row
            Builtin.Sqrt
            "sqrt x"
            (scaling 1 Rank.Complex Rank.Any Rank.Real 0.5)
            "The square root; it halves the power of time."
        row Builtin.Tanh "tanh x" analytic "The hyperbolic tangent."
        row Builtin.Erf "erf x" (fun _ -> [ Type.real ], Type.real) "The error function."
        row
            Builtin.Abs
            "abs x"
            (scaling 1 Rank.Complex Rank.Real Rank.Whole 1.0)
            "The absolute value, in the unit of x."
        row Builtin.Min "min x y …" extreme "The least of several real numbers in one unit, or of one list of them."
        row Builtin.Max "max x y …" extreme "The greatest of several real numbers in one unit, or of one list of them."
        row
            Builtin.Floor
            "floor x"
            (fun _ -> [ Type.real ], Type.whole)
            "The greatest whole number that is not above x."
        row
            Builtin.Gaussian
            "gaussian t centre width"
            gaussian
            "exp(-((t - centre) / width)² / 2), for three values in one unit."
        row
            Builtin.Integral
            "integral f from to"
            integral
            "The integral of a function of one number. Its unit is that of f times that of the limits."
    ]

let private lists: Row list =
    let row = row Topic.Lists

    [
        row
            Builtin.Length
            "length xs"
            (fun solver -> [ Type.List(solver.Fresh Shapes.Any) ], Type.whole)
            "The number of elements of a list or register."
        row
            Builtin.Index
            "index a"
            (fun _ -> [ Type.Qubit ], Type.whole)
            "A qubit's place among all qubits, from 0, in order of declaration."
    ]

let private operators: Row list =
    let row = row Topic.Operators
    let onQubits = ofQubits Type.operator

    [
        row Builtin.X "X a" onQubits "Pauli X."
        row Builtin.Y "Y a" onQubits "Pauli Y."
        row Builtin.Z "Z a" onQubits "Pauli Z, which is +1 on |0⟩."
        row Builtin.N "N a" onQubits "|1⟩⟨1|, the number of excitations."
        row Builtin.Lower "lower a" onQubits "|0⟩⟨1|."
        row Builtin.Raise "raise a" onQubits "|1⟩⟨0|."
        row
            Builtin.Adjoint
            "adjoint A"
            (scaling 1 Rank.Operator Rank.Any Rank.Whole 1.0)
            "A†; of a number, its complex conjugate."
        row
            Builtin.Flips
            "flips a p10 p01"
            (fun _ -> [ Type.Qubit; Type.real; Type.real ], Type.operator)
            "The `readout` of a qubit that gives 1 for |0⟩ with the chance p10, and 0 for |1⟩ with the chance p01."
    ]

let private dissipators: Row list =
    let row = row Topic.Dissipators
    let onQubits = ofQubits Type.dissipator

    [
        row Builtin.Lindblad "lindblad A" ofJump "D[A]. Its power of time is twice that of A."
        row Builtin.Dephasing "dephasing a" onQubits "D[Z]. At the rate g, coherence decays as exp(-2 g t)."
        row Builtin.Damping "damping a" onQubits "D[lower]. At the rate g, the excited state decays as exp(-g t)."
        row Builtin.Excitation "excitation a" onQubits "D[raise]."
        row
            Builtin.Depolarizing
            "depolarizing a …"
            onQubits
            "ρ ↦ I/d ⊗ Tr(ρ) - ρ, with the trace over the named qubits together."
        row
            Builtin.Relaxation
            "relaxation a T1 T2"
            relaxation
            "Damping and dephasing at the rates that give these decay times. T2 may not exceed 2 T1."
        row
            Builtin.Loss
            "loss A"
            ofJump
            "ρ ↦ -½{A†A, ρ}: population leaves for good. Its power of time is twice that of A."
        row Builtin.Leakage "leakage a" onQubits "`loss(lower(a))`: the excited state leaves the qubit."
    ]

let all: Row list = numbers @ lists @ operators @ dissipators

let tryFind (name: string) : Row option =
    all |> List.tryFind (fun row -> row.Name = name)

let name (builtin: Builtin) : string =
    (all |> List.find (fun row -> row.Builtin = builtin)).Name

[<ReferenceEquality>]
type Constant = {
    Symbol: string
    Form: Form
    Type: Type
    Meaning: string
}

let constants: Constant list = [
    {
        Symbol = "pi"
        Form = Form.Number System.Math.PI
        Type = Type.real
        Meaning = "3.14159…; also written `π`."
    }
    {
        Symbol = "I"
        Form = Form.Identity
        Type = Type.operator
        Meaning = "The identity operator."
    }
    {
        Symbol = "all_qubits"
        Form = Form.AllQubits
        Type = Type.register
        Meaning = "The register of all the program's qubits, also of those declared later. Only blocks can use it."
    }
]
