namespace Kik.Dsl

open Kik.Import
open Kik.Sources
open KikLang

[<RequireQualifiedAccess; ReferenceEquality>]
type internal Part =
    /// Any declaration but `use`, `import` and `calibration`.
    | Declaration of Syntax.Declaration
    /// `place` gives the program's qubit for each number in the file.
    | Import of name: Syntax.Name * circuit: ImportedCircuit * place: (int -> int)
    | Calibration of device: CalibratedDevice * path: Syntax.Name * on: Syntax.Expr option * settings: Syntax.Setting[]
    /// A file that could not be read, and that might have defined any name.
    | Unreadable

/// A script with every file that it names read, and laid out in its place.
[<ReferenceEquality>]
type internal Linked = {
    Source: SourceText
    Parts: Part[]
    /// The hardware's numbers for the first qubits, from `--on` or from the circuit that declared them.
    Numbers: int[] option
    UsesUnits: bool
    /// The names in `LoadOptions.Inputs` that an imported circuit takes.
    Inputs: string list
    Diagnostics: Diagnostic list
}
