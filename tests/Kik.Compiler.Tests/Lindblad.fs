/// An independent reference: it times a generated program itself, and integrates the master equation on complex
/// matrices of the whole register. It shares no code with the product.
module Kik.Compiler.Tests.Lindblad

open System.Numerics
open MathNet.Numerics.LinearAlgebra
open Kik.Compiler.Tests.Generated

type Operator = Matrix<Complex>

let private i = Complex.ImaginaryOne

let private real (value: float) = Complex(value, 0.0)

let private ofRows (rows: Complex list list) : Operator =
    Matrix<Complex>.Build.DenseOfRows(rows |> Seq.map Seq.ofList)

let private letterMatrix (letter: char) =
    let zero, one = Complex.Zero, Complex.One

    match letter with
    | 'X' -> ofRows [ [ zero; one ]; [ one; zero ] ]
    | 'Y' -> ofRows [ [ zero; -i ]; [ i; zero ] ]
    | 'Z' -> ofRows [ [ one; zero ]; [ zero; -one ] ]
    | '-' -> ofRows [ [ zero; one ]; [ zero; zero ] ]
    | '+' -> ofRows [ [ zero; zero ]; [ one; zero ] ]
    | '0' -> ofRows [ [ one; zero ]; [ zero; zero ] ]
    | '1' -> ofRows [ [ zero; zero ]; [ zero; one ] ]
    | _ -> ofRows [ [ one; zero ]; [ zero; one ] ]

let private onRegister (qubits: int) (letters: Product) : Operator =
    let letterOn (qubit: int) =
        letters |> List.tryFind (snd >> (=) qubit) |> Option.fold (fun _ -> fst) 'I'

    List.init qubits (letterOn >> letterMatrix)
    |> List.reduce (fun low high -> high.KroneckerProduct low)

/// Tr(P ρ) for every Pauli string, with qubit j's letter as base-4 digit j.
let coefficients (qubits: int) (state: Operator) : float[] =
    Array.init (pown 4 qubits) (fun index ->
        let letters =
            List.init qubits (fun qubit -> "IXYZ"[(index >>> (2 * qubit)) &&& 3], qubit)

        (onRegister qubits letters).Multiply(state).Trace().Real)

let ofCoefficients (qubits: int) (values: float[]) : Operator =
    values
    |> Array.mapi (fun index value ->
        let letters =
            List.init qubits (fun qubit -> "IXYZ"[(index >>> (2 * qubit)) &&& 3], qubit)

        (onRegister qubits letters).Multiply(real (value / pown 2.0 qubits)))
    |> Array.reduce (+)

/// Terms that act from Start for Length, or at once where Length is 0.
type private Timed = {
    Start: float
    Length: float
    Terms: Term list
    IsMirrored: bool
}

let private mirrored (total: float) (timed: Timed list) =
    List.rev timed
    |> List.map (fun each -> {
        each with
            Start = total - each.Start - each.Length
            IsMirrored = not each.IsMirrored
    })

let private named (term: Term) =
    match term.Effect with
    | Drive letters
    | DriveError letters
    | StaticError letters -> List.map snd letters
    | Noise(Dephasing a | Damping a | Excitation a | Leakage a) -> [ a ]
    | Noise(Depolarizing qubits) -> qubits
    | Noise(Correlated(a, b)) -> [ a; b ]

/// What happens, the qubits that are held, and for how long.
let rec private schedule (statements: Statement list) : Timed list * int list * float =
    let rec writtenOut (statement: Statement) =
        match statement with
        | Repeat(times, body) -> List.replicate times body |> List.concat |> List.collect writtenOut
        | _ -> [ statement ]

    let place (sofar: Timed list, free: Map<int, float>) (statement: Statement) =
        let timed, held, length = alone statement

        let start =
            held |> List.map (fun qubit -> defaultArg (free.TryFind qubit) 0.0) |> List.max

        let shifted =
            timed |> List.map (fun each -> { each with Start = start + each.Start })

        sofar @ shifted, held |> List.fold (fun times qubit -> Map.add qubit (start + length) times) free

    let timed, free =
        statements |> List.collect writtenOut |> List.fold place ([], Map.empty)

    timed, List.ofSeq free.Keys, Seq.fold max 0.0 free.Values

and private alone (statement: Statement) =
    let acting (length: float) (terms: Term list) = [
        {
            Start = 0.0
            Length = length
            Terms = terms
            IsMirrored = false
        }
    ]

    let drive (size: float) (letters: Product) = {
        Effect = Drive letters
        Size = size
        Shape = Flat
    }

    match statement with
    | Turn(axis, angle, qubit) -> acting 0.0 [ drive (angle / 2.0) [ System.Char.ToUpper axis, qubit ] ], [ qubit ], 0.0
    | Cnot(control, target) ->
        let half = System.Math.PI / 2.0
        acting 0.0 [ drive half [ '1', control ]; drive -half [ '1', control; 'X', target ] ], [ control; target ], 0.0
    | Instant term -> acting 0.0 [ term ], named term, 0.0
    | Pulse(length, terms) -> acting length terms, terms |> List.filter _.Effect.IsDrive |> List.collect named, length
    | Delay(length, qubits) -> [], qubits, length
    | Barrier qubits -> [], qubits, 0.0
    | Inverse body ->
        let timed, held, length = schedule body
        mirrored length timed, held, length
    | Gate(qubits, body) ->
        let timed, _, length = schedule body
        timed, qubits, length
    | Repeat _ -> schedule [ statement ]

/// A term as its share of the effective Hamiltonian, and its jump operators.
let private matrices (qubits: int) (sign: float) (term: Term) : Operator * Operator list =
    let on = onRegister qubits

    let decay (jumps: Operator list) =
        jumps
        |> List.map (fun jump -> jump.ConjugateTransposeThisAndMultiply(jump).Multiply(-i / 2.0))
        |> List.reduce (+)

    let keeping (jumps: Operator list) = decay jumps, jumps

    match term.Effect with
    | Drive letters
    | DriveError letters -> (on letters).Multiply(real sign), []
    | StaticError letters -> on letters, []
    | Noise(Dephasing a) -> keeping [ on [ 'Z', a ] ]
    | Noise(Damping a) -> keeping [ on [ '-', a ] ]
    | Noise(Excitation a) -> keeping [ on [ '+', a ] ]
    | Noise(Correlated(a, b)) -> keeping [ on [ '-', a ] + (on [ 'Z', b ]).Multiply i ]
    | Noise(Leakage a) -> decay [ on [ '-', a ] ], []
    | Noise(Depolarizing targets) ->
        // Every |x⟩⟨y| / √d.
        let extend (products: Product list) (qubit: int) = [
            for letters in products do
                for letter in "01+-" -> (letter, qubit) :: letters
        ]

        keeping [
            for letters in List.fold extend [ [] ] targets ->
                (on letters).Multiply(real (pown (sqrt 0.5) targets.Length))
        ]

/// Classical Runge-Kutta. Each term comes with its size as a function of time.
let private integrate
    (terms: ((float -> float) * (Operator * Operator list)) list)
    (from: float, until: float)
    (state: Operator)
    =
    let slope (time: float) (rho: Operator) =
        let effective =
            terms
            |> List.map (fun (size, (hamiltonian, _)) -> hamiltonian.Multiply(real (size time)))
            |> List.reduce (+)

        let half = effective.Multiply(rho).Multiply -i

        [
            for size, (_, jumps) in terms do
                for jump in jumps -> jump.Multiply(rho).ConjugateTransposeAndMultiply(jump).Multiply(real (size time))
        ]
        |> List.fold (+) (half + half.ConjugateTranspose())

    let speed =
        terms |> List.sumBy (fun (size, _) -> max (abs (size from)) (abs (size until)))

    let changes = terms |> List.exists (fun (size, _) -> size from <> size until)
    let steps = (if changes then 24 else 2) + int (50.0 * speed * (until - from))
    let h = (until - from) / float steps

    (state, [ 0 .. steps - 1 ])
    ||> List.fold (fun rho step ->
        let time = from + float step * h
        let k1 = slope time rho
        let k2 = slope (time + h / 2.0) (rho + k1.Multiply(real (h / 2.0)))
        let k3 = slope (time + h / 2.0) (rho + k2.Multiply(real (h / 2.0)))
        let k4 = slope (time + h) (rho + k3.Multiply(real h))
        rho + (k1 + (k2 + k3).Multiply(real 2.0) + k4).Multiply(real (h / 6.0)))

let private evolve (program: Program) (timed: Timed list, total: float) (state: Operator) =
    let near = 1e-9

    let sized (middle: float) (pulse: Timed) (term: Term) =
        let share (time: float) =
            (if pulse.IsMirrored then
                 pulse.Start + pulse.Length - time
             else
                 time - pulse.Start)
            / pulse.Length

        let size (time: float) =
            match term.Shape with
            | Flat -> term.Size
            | Ramp -> term.Size * 2.0 * share time
            | Wave -> term.Size * (1.0 + sin (5.0 * share time))
            | Stair -> term.Size * (if share middle < 0.5 then 1.0 else 0.25)

        size, matrices program.Qubits (if pulse.IsMirrored then -1.0 else 1.0) term

    let instants (time: float) (rho: Operator) =
        timed
        |> List.filter (fun each -> each.Length = 0.0 && abs (each.Start - time) < near)
        |> List.fold (fun now each -> integrate (List.map (sized 0.0 each) each.Terms) (0.0, 1.0) now) rho

    let slice (rho: Operator) (from: float, until: float) =
        let middle = (from + until) / 2.0

        let whole = {
            Start = 0.0
            Length = total
            Terms = program.AlwaysOn
            IsMirrored = false
        }

        let running =
            whole :: timed
            |> List.filter (fun each -> each.Start < middle && middle < each.Start + each.Length)

        match running |> List.collect (fun each -> List.map (sized middle each) each.Terms) with
        | [] -> instants until rho
        | terms -> integrate terms (from, until) rho |> instants until

    0.0
    :: total
    :: List.collect (fun each -> [ each.Start; each.Start + each.Length / 2.0; each.Start + each.Length ]) timed
    |> List.sort
    |> List.fold
        (fun kept time ->
            if not (List.isEmpty kept) && time - List.head kept < near then
                kept
            else
                time :: kept)
        []
    |> List.rev
    |> List.pairwise
    |> List.fold slice (instants 0.0 state)

/// The prepared state after K, and after K and K_I.
let afterTargetAndCycle (program: Program) : Operator * Operator =
    let ground =
        onRegister program.Qubits (List.init program.Qubits (fun qubit -> '0', qubit))

    let preparation, _, _ = schedule program.Preparation
    let target, _, length = schedule program.Target

    let afterTarget =
        ground |> evolve program (preparation, 0.0) |> evolve program (target, length)

    afterTarget, evolve program (mirrored length target, length) afterTarget
