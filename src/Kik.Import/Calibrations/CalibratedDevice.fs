namespace Kik.Import

open System.Collections.Generic

/// Gate durations in seconds, for a calibration that lists none.
type internal GivenDurations = {
    OneQubit: float option
    TwoQubit: float option
}

/// A gate that a device plays as it is. In the device's script it is a gate of this name with no gate inside.
[<ReferenceEquality>]
type internal NativeGate = {
    Name: string
    Shape: GateShape
    /// From the gate's angles, the native gates on the same qubits that play its pulse inverse, in order of time.
    /// None for a gate that is its own inverse and can only be replayed.
    PulseInverse: (float array -> (string * float array) list) option
}

/// What a vendor's calibration says of a device. Qubits go by the device's own numbers.
[<ReferenceEquality>]
type internal CalibratedDevice = {
    /// In ascending order. They need not start at 0.
    Qubits: int array
    NativeGates: NativeGate list
    /// The ordered pairs on which the two-qubit native gate can be played.
    Couplings: IReadOnlySet<int * int>
    /// The model as .kik source, for a program whose qubit i is the i-th of the given ones.
    /// Refuses a qubit that the device lacks, or one given twice.
    Script: int array -> string
    /// From the qubits in use and the pairs that two-qubit gates act on: what was clamped or filled, and what is not
    /// routed.
    Warnings: int seq -> (int * int) seq -> string list
}
