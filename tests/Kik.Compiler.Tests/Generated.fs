/// Random .kik programs for property tests. It needs only FsCheck, so that other test projects can link it.
module Kik.Compiler.Tests.Generated

open System.Globalization
open FsCheck
open FsCheck.FSharp

/// How a term changes over its pulse, in the share u of the pulse that has passed.
type Shape =
    | Flat
    /// 2 u.
    | Ramp
    /// 1 + sin(5 u).
    | Wave
    /// 1 while u < 1/2, then 1/4.
    | Stair

type Channel =
    | Dephasing of int
    | Damping of int
    | Excitation of int
    | Depolarizing of int list
    /// D[lower(a) + i Z(b)].
    | Correlated of int * int
    | Leakage of int

/// Letters with their qubits, which differ.
type Product = (char * int) list

type Effect =
    | Drive of Product
    | DriveError of Product
    | StaticError of Product
    | Noise of Channel

type Term = {
    Effect: Effect
    Size: float
    Shape: Shape
}

type Statement =
    /// `rx`, `ry` or `rz`, by its letter.
    | Turn of axis: char * angle: float * qubit: int
    | Cnot of int * int
    | Instant of Term
    | Pulse of duration: float * Term list
    | Delay of duration: float * int list
    | Barrier of int list
    | Inverse of Statement list
    | Repeat of int * Statement list
    /// A call of a gate of its own, on these qubits.
    | Gate of int list * Statement list

type Program = {
    Qubits: int
    AlwaysOn: Term list
    /// Ideal turns and CNOTs.
    Preparation: Statement list
    Target: Statement list
}

let private sized (lowest: float) (highest: float) =
    Gen.choose (0, 1000)
    |> Gen.map (fun step -> System.Math.Round(lowest + (highest - lowest) * float step / 1000.0, 4))

let private some (most: int) (qubits: int list) =
    gen {
        let! count = Gen.choose (1, min most qubits.Length)
        let! shuffled = Gen.shuffle qubits
        return List.take count (List.ofArray shuffled)
    }

let private between (least: int) (most: int) (item: Gen<'Item>) =
    Gen.choose (least, most) |> Gen.bind (fun count -> Gen.listOfLength count item)

let private product (qubits: int list) =
    some 2 qubits
    |> Gen.bind (Gen.collectToList (fun qubit -> Gen.elements "XYZ" |> Gen.map (fun letter -> letter, qubit)))

let private channel (mayLeak: bool) (qubits: int list) =
    let one = Gen.elements qubits

    Gen.oneof [
        Gen.map Dephasing one
        Gen.map Damping one
        Gen.map Excitation one
        Gen.map Depolarizing (some 2 qubits)
        Gen.map2 (fun a b -> Correlated(a, b)) one one
        if mayLeak then
            Gen.map Leakage one
    ]

let private term (shapes: Shape list) (size: Gen<float>) (effect: Gen<Effect>) =
    Gen.map3
        (fun what much shape -> {
            Effect = what
            Size = much
            Shape = shape
        })
        effect
        size
        (Gen.elements shapes)

let private error (mayLeak: bool) (shapes: Shape list) (qubits: int list) =
    Gen.oneof [
        term shapes (sized -0.03 0.03) (Gen.map DriveError (product qubits))
        term shapes (sized -0.03 0.03) (Gen.map StaticError (product qubits))
        term shapes (sized 0.001 0.01) (Gen.map Noise (channel mayLeak qubits))
    ]

let private idealGate (qubits: int list) =
    gen {
        match! some 2 qubits with
        | [ control; target ] -> return Cnot(control, target)
        | chosen ->
            let! axis = Gen.elements "xyz"
            let! angle = sized -3.0 3.0
            return Turn(axis, angle, chosen.Head)
    }

// Some of these add up to others, though not in floats.
let private duration = Gen.elements [ 0.1; 0.2; 0.3; 0.45; 0.7; 1.0 / 3.0 ]

let rec private statement (mayLeak: bool) (all: int list) (own: int list) (depth: int) : Gen<Statement> =
    let shapes = [ Flat; Flat; Flat; Ramp; Wave; Stair ]

    let inner (qubits: int list) =
        between 1 3 (statement mayLeak all qubits (depth - 1))

    let pulse =
        gen {
            let! driven = some 2 own

            let! drives =
                between 1 2 (term shapes (sized -2.0 2.0) (Gen.map Drive (product driven)))

            let! errors = between 0 2 (error mayLeak shapes all)
            let! length = duration
            return Pulse(length, drives @ errors)
        }

    Gen.frequency [
        2, idealGate own
        5, pulse
        2, Gen.map Instant (error mayLeak [ Flat ] own)
        1, Gen.map2 (fun length qubits -> Delay(length, qubits)) duration (some 2 own)
        1, Gen.map Barrier (some 3 own)
        if depth > 0 then
            2, Gen.map Inverse (inner own)
            1, Gen.map (fun body -> Repeat(2, body)) (inner own)

            2,
            some 2 own
            |> Gen.bind (fun qubits -> inner qubits |> Gen.map (fun body -> Gate(qubits, body)))
    ]

/// Programs on `fewest` to `most` qubits, with every kind of term and statement.
let programs (fewest: int) (most: int) (mayLeak: bool) : Gen<Program> =
    gen {
        let! count = Gen.choose (fewest, most)
        let all = [ 0 .. count - 1 ]
        let isAlwaysOn (candidate: Term) = not candidate.Effect.IsDriveError
        let! alwaysOn = between 0 4 (error mayLeak [ Flat ] all)
        let! preparation = between (2 * count) (3 * count) (idealGate all)
        let! target = between 2 5 (statement mayLeak all all 2)

        return {
            Qubits = count
            AlwaysOn = List.filter isAlwaysOn alwaysOn
            Preparation = preparation
            Target = target
        }
    }

let private number (value: float) =
    "(" + value.ToString("R", CultureInfo.InvariantCulture) + ")"

/// The program as a script. Its one experiment is `sample`, and its params `coherent` and `noisy` scale the errors.
let text (program: Program) : string =
    let gates = ResizeArray<string>()

    let termText (name: int -> string) (length: float) (term: Term) =
        let names = List.map name >> String.concat ", "

        let factors (letters: Product) =
            letters
            |> List.map (fun (letter, qubit) -> $"{letter}({name qubit})")
            |> String.concat " * "

        let shape =
            match term.Shape with
            | Flat -> "1"
            | Ramp -> $"2 * t / {number length}"
            | Wave -> $"(1 + sin(5 * t / {number length}))"
            | Stair -> $"(if t < {number length} / 2 then 1 else 0.25)"

        let size = $"{number term.Size} * {shape}"

        match term.Effect with
        | Drive letters -> $"drive {size} * {factors letters}"
        | DriveError letters -> $"drive error coherent * {size} * {factors letters}"
        | StaticError letters -> $"static error coherent * {size} * {factors letters}"
        | Noise(Dephasing a) -> $"noise noisy * {size} * dephasing({name a})"
        | Noise(Damping a) -> $"noise noisy * {size} * damping({name a})"
        | Noise(Excitation a) -> $"noise noisy * {size} * excitation({name a})"
        | Noise(Depolarizing qubits) -> $"noise noisy * {size} * depolarizing({names qubits})"
        | Noise(Correlated(a, b)) -> $"noise noisy * {size} * lindblad(lower({name a}) + 1i * Z({name b}))"
        | Noise(Leakage a) -> $"noise noisy * {size} * leakage({name a})"

    let inRegister (qubit: int) = $"q[{qubit}]"

    let rec blockText (name: int -> string) (statements: Statement list) =
        "{ " + String.concat "; " (List.map (statementText name) statements) + " }"

    and statementText (name: int -> string) (written: Statement) =
        let names = List.map name >> String.concat ", "

        match written with
        | Turn(axis, angle, qubit) -> $"r{axis}{number angle} {name qubit}"
        | Cnot(control, target) -> $"cx {names [ control; target ]}"
        | Instant term -> termText name 1.0 term
        | Pulse(length, terms) ->
            $"""pulse {number length} as t {{ {terms |> List.map (termText name length) |> String.concat "; "} }}"""
        | Delay(length, qubits) -> $"delay{number length} {names qubits}"
        | Barrier qubits -> $"barrier {names qubits}"
        | Inverse body -> $"inverse {blockText name body}"
        | Repeat(times, body) -> $"repeat {times} {blockText name body}"
        | Gate(qubits, body) ->
            let own (qubit: int) =
                if List.contains qubit qubits then
                    $"a{qubit}"
                else
                    inRegister qubit

            let inside = blockText own body
            gates.Add $"""gate g{gates.Count} {qubits |> List.map own |> String.concat ", "} {inside}"""
            $"g{gates.Count - 1} {names qubits}"

    let target = blockText inRegister program.Target

    String.concat "\n" [
        "param coherent = 1.0"
        "param noisy = 1.0"
        $"qubits q[{program.Qubits}]"
        "device { "
        + String.concat "; " (List.map (termText inRegister 1.0) program.AlwaysOn)
        + " }"
        yield! gates
        $"estimate sample {{ target = {target}; prepare = {blockText inRegister program.Preparation}; order = 3 }}"
    ]
