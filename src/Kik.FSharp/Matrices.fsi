namespace KikLang.FSharp

open System.Numerics
open KikLang
open MathNet.Numerics.LinearAlgebra

/// What the target of a program's first experiment does, as a MathNet matrix, for up to five qubits.
[<AutoOpen>]
module Matrices =
    /// The unitary of the drives alone. Bit j of an index is qubit j. The global phase is chosen to make the first
    /// large entry of the first column positive.
    val unitary: KikProgram -> Matrix<Complex>

    /// The Pauli transfer matrix, with all errors and idle noise. Base-4 digit j of an index is I, X, Y or Z on qubit j.
    val transfer: KikProgram -> Matrix<float>
