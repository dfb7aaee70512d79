/// Finds the rotation gates that a pulse's drives amount to.
module internal Kik.Compiler.Rotations

open System
open System.Collections.Generic
open Kik.Import
open Kik.Runtime

// What is left of cos(π/2) and the like.
let private dust = 1e-13

let private commute (first: PauliString) (second: PauliString) : bool =
    let struct (phase, _) = first.Times second
    phase.Imaginary = 0.0

let private allCommute (strings: PauliString[]) : bool =
    strings
    |> Seq.collect (fun string -> string.Factors |> Seq.map (fun factor -> factor.Qubit, string))
    |> Seq.groupBy fst
    |> Seq.forall (fun (_, sharing) ->
        let group = sharing |> Seq.map snd |> Seq.toArray
        group |> Array.forall (fun first -> Array.forall (commute first) group))

let private area (duration: float) (signal: Signal) : float =
    match signal with
    | Amplitude.Fixed height -> height * duration
    | _ -> Signal.IntegralOf(signal, Signal.Zero, Signal.Of duration).At 0.0

/// exp(-i angle P / 2), named `r` and the letters of P.
let private about (qubitOf: int -> int) (string: PauliString) (angle: float) : NativeCall =
    // Z comes first, as in `rzx`.
    let factors =
        string.Factors
        |> Seq.sortBy (fun factor -> int factor.Letter % 3)
        |> Seq.toArray

    {
        Gate = "r" + String(factors |> Array.map (fun factor -> "ixyz"[int factor.Letter]))
        Angles = [| angle |]
        On = factors |> Array.map (fun factor -> qubitOf factor.Qubit)
    }

let opposite (call: NativeCall) : NativeCall = {
    call with
        Angles = Array.map (~-) call.Angles
}

/// A turn of one qubit about a fixed axis, as one about X or Z between turns that move the axis there and back.
let private tilted (qubit: int) (x: float, y: float, z: float) : NativeCall list =
    let turn (gate: string) (angle: float) = {
        Gate = gate
        Angles = [| angle |]
        On = [| qubit |]
    }

    let level = Double.Hypot(x, y)
    let tilt, main = if z = 0.0 then 0.0, "rx" else atan2 level z, "rz"

    let there =
        [ turn "rz" -(atan2 y x); turn "ry" -tilt ]
        |> List.filter (fun call -> call.Angles[0] <> 0.0)

    there
    @ [ turn main (2.0 * Double.Hypot(level, z)) ]
    @ List.rev (List.map opposite there)

/// None unless the drives commute with each other, or turn one qubit about a fixed axis.
let ofPiece (piece: Piece) : NativeCall list option =
    let generator = piece.Evolution.Generator

    let drives = [|
        for term in generator.Terms do
            match term with
            | :? HamiltonianTerm as drive when drive.Kind = TermKinds.Drive ->
                let struct (factor, shape) = drive.Coefficient.Factored()

                if abs factor * generator.Duration > dust || not (shape :? Signal.Constant) then
                    drive.String, factor, shape
            | _ -> ()
    |]

    let areas = Dictionary<PauliString, float>()

    for string, factor, shape in drives do
        areas[string] <- areas.GetValueOrDefault(string, 0.0) + factor * area generator.Duration shape

    let strings = Seq.toArray areas.Keys

    let qubits =
        QubitSet.ofSeq (strings |> Seq.collect (fun string -> string.Factors |> Seq.map _.Qubit))

    let shapes = drives |> Array.distinctBy (fun (_, _, shape) -> shape)

    if allCommute strings then
        Some [
            for string in strings -> about (fun qubit -> piece.Qubits[qubit]) string (2.0 * areas[string])
        ]
    elif qubits.Length = 1 && shapes.Length = 1 then
        let along (letter: Pauli) =
            areas.GetValueOrDefault(PauliString.Of(qubits[0], letter), 0.0)

        Some(tilted piece.Qubits[qubits[0]] (along Pauli.X, along Pauli.Y, along Pauli.Z))
    else
        None
