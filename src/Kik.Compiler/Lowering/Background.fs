namespace Kik.Compiler

open System.Runtime.CompilerServices
open Kik.Runtime

/// A device's always-on terms. Thread-safe.
[<Sealed>]
type internal Background(qubitCount: int, alwaysOn: Piece[]) =
    let pieceOn = Array.create<Piece voption> qubitCount ValueNone

    // Made only when it is needed, since each such table burdens the collector.
    let lowered = lazy (ConditionalWeakTable<Timetable, Circuit>())

    do
        for piece in alwaysOn do
            for qubit in piece.Qubits do
                pieceOn[qubit] <- ValueSome piece

    member _.QubitCount: int = qubitCount

    /// Long timetables as they were lowered, for the points of a sweep that leaves them and the device unchanged.
    member _.Lowered: ConditionalWeakTable<Timetable, Circuit> = lowered.Value

    member _.IsSilent: bool = alwaysOn.Length = 0

    member _.On(qubit: int) : Piece voption = pieceOn[qubit]
