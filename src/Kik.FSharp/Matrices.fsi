namespace KikLang.FSharp

open System.Numerics
open KikLang
open MathNet.Numerics.LinearAlgebra

/// What `KikProgram.Matrices`, which gives superoperators, leaves out.
[<AutoOpen>]
module Matrices =
    /// The ideal unitary of the first experiment's target, on up to six qubits. Bit j of an index is qubit j. The
    /// global phase is chosen to make the first large entry of the first column positive.
    val unitary: KikProgram -> Matrix<Complex>
