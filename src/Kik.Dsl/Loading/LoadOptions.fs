namespace Kik.Dsl

open System.Collections.Generic

/// What the command line or a host adds to the text of a program.
[<Sealed>]
type internal LoadOptions() =
    /// The path of a vendor's calibration file.
    member val Calibration: string | null = null with get, set

    /// The path of a script that holds gates and noise.
    member val Device: string | null = null with get, set

    /// The hardware's numbers for the circuit's qubits, in order.
    member val On: IReadOnlyList<int> | null = null with get, set

    /// Seconds, by the name of a gate or of a class of gates, for a calibration that lists none.
    member val Durations: IReadOnlyDictionary<string, float> = Dictionary<string, float>() with get, set

    /// Values for the `input` declarations of an OpenQASM 3 circuit.
    member val Inputs: IReadOnlyDictionary<string, float> = Dictionary<string, float>() with get, set
