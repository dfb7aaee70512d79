namespace Kik.Compiler

open System
open System.Collections.Concurrent
open System.Collections.Generic
open System.Collections.Immutable
open System.Runtime.InteropServices
open Kik.Runtime

module internal Term =
    /// The same term with other signals, at another origin. Only a Hamiltonian term is negated.
    let changed (origin: Origin) (retime: Signal -> Signal) (negated: bool) (term: Term) : Term =
        match term with
        | :? HamiltonianTerm as rotation ->
            let coefficient = retime rotation.Coefficient
            HamiltonianTerm(term.Kind, origin, (if negated then negative coefficient else coefficient), rotation.String)
        | _ ->
            let jump = term :?> JumpTerm

            let retimed (part: JumpPart) =
                JumpPart(retime part.Real, retime part.Imaginary, part.String)

            let parts =
                if jump.DependsOnTime then
                    ImmutableArray.CreateRange(jump.Parts, Func<JumpPart, JumpPart> retimed)
                else
                    jump.Parts

            JumpTerm(origin, retime jump.Rate, parts, jump.KeepsTrace)

    let followsDrive: TermKinds = TermKinds.Drive ||| TermKinds.DriveError

    /// Its place in the pulse inverse: played backwards, and negated if it follows the drive.
    let inverted (duration: float) (term: Term) : Term =
        match int (term.Kind &&& followsDrive) <> 0 with
        | false when not term.DependsOnTime -> term
        | negated -> changed term.Origin _.Mirrored(duration) negated term

/// A generator that knows its pulse inverse. Like steps share one.
[<Sealed>]
type internal Evolution private (generator: Generator, original: Evolution | null) =
    let mutable inverse = original

    new(generator: Generator) = Evolution(generator, null)

    member _.Generator: Generator = generator

    member this.Inverse: Evolution =
        match inverse with
        | null when not generator.DependsOnTime && int (generator.Kinds &&& Term.followsDrive) = 0 -> this
        | null ->
            let terms =
                Array.init generator.Terms.Length (fun at -> Term.inverted generator.Duration generator.Terms[at])
                |> ImmutableCollectionsMarshal.AsImmutableArray

            let made = Evolution(generator.With(generator.Width, terms), this)
            inverse <- made
            made
        | known -> known

/// Terms that shared qubits tie together. The qubits are in rising order.
[<Struct; NoEquality; NoComparison>]
type internal Piece = {
    Qubits: ImmutableArray<int>
    Evolution: Evolution
}

/// Cuts terms into pieces, and gives those that differ only in their qubits the same evolution. Thread-safe.
[<Sealed>]
type internal Evolutions() =
    // The bounds take the exact norm of a step up to this width, and beyond it the sum over its parts.
    static let widestExactNorm = NormIntegrals.WidestExact

    static let sameSource (left: Term) (right: Term) =
        left.Kind = right.Kind && left.Origin.Equals right.Origin

    static let alike = {
        new IEqualityComparer<Generator> with
            member _.GetHashCode generator =
                HashCode.Combine(Generator.ByAction.GetHashCode generator, generator.Terms[0].Origin.Span.Start)

            member _.Equals(left, right) =
                match left, right with
                | NonNull first, NonNull second ->
                    let mutable same =
                        first.IsInstant = second.IsInstant && Generator.ByAction.Equals(first, second)

                    for at in 0 .. first.Terms.Length - 1 do
                        same <- same && sameSource first.Terms[at] second.Terms[at]

                    same
                | _ -> false
    }

    // Commutators and Pauli jumps have a norm that is the sum over their blocks. Other jumps do not.
    static let normsAdd (term: Term) =
        match term with
        | :? JumpTerm as jump -> jump.KeepsTrace && jump.Parts.Length = 1
        | _ -> true

    let known = ConcurrentDictionary<Generator, Evolution>(1, 16, alike)

    let piece (qubits: ImmutableArray<int>) (generator: Generator) = {
        Qubits = qubits
        Evolution = known.GetOrAdd(generator, Func<Generator, Evolution>(fun made -> Evolution made))
    }

    let cut (named: int[]) (terms: IReadOnlyList<Term>) (whole: ImmutableArray<Term> -> Generator) (splits: bool) =
        let place = Func<int, int>(fun qubit -> Array.BinarySearch(named, qubit))
        // Distinct and rising, so they are their own places if the last one is.
        let isInPlace = named.Length = 0 || named[named.Length - 1] = named.Length - 1

        let local =
            Array.init terms.Count (fun at -> if isInPlace then terms[at] else terms[at].Renumbered place)
            |> ImmutableCollectionsMarshal.AsImmutableArray

        if local.IsEmpty then
            [||]
        elif named.Length = 1 || not splits then
            [| piece (ImmutableArray.Create<int> named) (whole local) |]
        else
            [|
                for block in Block.Split(whole local, fun _ -> true) ->
                    piece (ImmutableArray.CreateRange(block.Qubits, Func<int, int>(Array.get named))) block.Generator
            |]

    /// `named` holds every qubit of the terms, in rising order, and at least one.
    member _.Timed(named: int[], terms: IReadOnlyList<Term>, duration: float) : Piece[] =
        cut named terms (fun local -> Generator.Timed(named.Length, duration, local)) true

    member _.Instant(named: int[], terms: IReadOnlyList<Term>) : Piece[] =
        let splits = named.Length > widestExactNorm || Seq.forall normsAdd terms
        cut named terms (fun local -> Generator.Instant(named.Length, local)) splits
