namespace Kik.Compiler

/// A device's always-on terms. Thread-safe.
[<Sealed>]
type internal Background(qubitCount: int, alwaysOn: Piece[]) =
    let pieceOn = Array.create<Piece voption> qubitCount ValueNone

    do
        for piece in alwaysOn do
            for qubit in piece.Qubits do
                pieceOn[qubit] <- ValueSome piece

    member _.QubitCount: int = qubitCount

    member _.IsSilent: bool = alwaysOn.Length = 0

    member _.On(qubit: int) : Piece voption = pieceOn[qubit]
