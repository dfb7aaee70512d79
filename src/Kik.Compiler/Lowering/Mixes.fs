namespace Kik.Compiler

open System
open System.Collections.Concurrent
open System.Collections.Immutable
open Kik.Runtime

/// One of the pieces that act together in a step.
[<Struct; NoEquality; NoComparison>]
type internal Ingredient = {
    Piece: Piece
    /// How long its pulse has already lasted, where that matters.
    Elapsed: float
    IsAlwaysOn: bool
}

/// What acts together on some qubits, told in the step's own numbering, so that it is the same on any qubits.
[<Sealed>]
type internal Recipe private (things: ResizeArray<objnull>, numbers: ResizeArray<float>) =
    new() = Recipe(ResizeArray(), ResizeArray())

    member private _.Things = things

    member private _.Numbers = numbers

    member _.Copy() : Recipe =
        Recipe(ResizeArray things, ResizeArray numbers)

    member _.Describe(qubits: ResizeArray<int>, ingredients: ResizeArray<Ingredient>, gates: (string | null)[]) : unit =
        things.Clear()
        numbers.Clear()

        for ingredient in ingredients do
            things.Add ingredient.Piece.Evolution
            numbers.Add(if ingredient.IsAlwaysOn then -1.0 else ingredient.Elapsed)

            for qubit in ingredient.Piece.Qubits do
                numbers.Add(float (qubits.BinarySearch qubit))

                if ingredient.IsAlwaysOn then
                    things.Add gates[qubit]

    override _.GetHashCode() =
        let mutable hash = 0

        for thing in things do
            match thing with
            | :? Evolution as evolution -> hash <- hash * 31 + evolution.GetHashCode()
            | :? string as gate -> hash <- hash * 31 + gate.Length * 128 + int gate[gate.Length - 1]
            | _ -> hash <- hash * 31

        for number in numbers do
            hash <- hash * 31 + number.GetHashCode()

        hash

    override _.Equals other =
        match other with
        | :? Recipe as recipe when things.Count = recipe.Things.Count && numbers.Count = recipe.Numbers.Count ->
            let mutable same = true

            for index in 0 .. things.Count - 1 do
                same <- same && Object.Equals(things[index], recipe.Things[index])

            for index in 0 .. numbers.Count - 1 do
                same <- same && numbers[index] = recipe.Numbers[index]

            same
        | _ -> false

/// The terms of a recipe, and their generator for each duration that has been asked for.
[<Sealed>]
type internal Mix(qubits: ResizeArray<int>, ingredients: ResizeArray<Ingredient>, gates: (string | null)[]) =
    let width = qubits.Count
    let lone = ingredients[0].Piece.Evolution.Generator

    let generators = ConcurrentDictionary<float, Generator>(1, 1)

    do
        // A whole pulse with nothing beside it is a step as it is.
        if
            ingredients.Count = 1
            && not ingredients[0].IsAlwaysOn
            && ingredients[0].Elapsed = 0.0
        then
            generators[lone.Duration] <- lone

    let holder (own: ImmutableArray<int>) (term: Term) =
        let mutable gate = None

        for qubit in term.Qubits do
            if gate.IsNone then
                gate <- Option.ofObj gates[own[qubit]]

        gate

    let placed (ingredient: Ingredient) (term: Term) =
        let own = ingredient.Piece.Qubits

        let gate = if ingredient.IsAlwaysOn then holder own term else None

        let adapted =
            match gate with
            | Some name -> Term.changed (Origin(term.Origin.Span, name, term.Origin.Channel)) id false term
            | None when ingredient.Elapsed > 0.0 -> Term.changed term.Origin _.From(ingredient.Elapsed) false term
            | None -> term

        if own.Length = width then
            adapted
        else
            adapted.Renumbered(fun qubit -> qubits.BinarySearch own[qubit])

    let terms =
        let mutable count = 0

        for ingredient in ingredients do
            count <- count + ingredient.Piece.Evolution.Generator.Terms.Length

        let all = ImmutableArray.CreateBuilder<Term> count

        for ingredient in ingredients do
            for term in ingredient.Piece.Evolution.Generator.Terms do
                all.Add(placed ingredient term)

        all.DrainToImmutable()

    member _.Lasting(duration: float) : Generator =
        let mutable known = lone

        if generators.TryGetValue(duration, &known) then
            known
        else
            generators.GetOrAdd(duration, Generator.Timed(width, duration, terms))

/// The mixes that have occurred at one point. Thread-safe.
[<Sealed>]
type internal Mixes() =
    // Pulses that overlap at ever new times make new mixes without end.
    static let mostMixes = 50_000

    let mixes = ConcurrentDictionary<Recipe, Mix>(1, 16)

    /// `scratch` is the caller's own, and saves an allocation for each step.
    member _.Of
        (scratch: Recipe, qubits: ResizeArray<int>, ingredients: ResizeArray<Ingredient>, gates: (string | null)[])
        : Mix =
        scratch.Describe(qubits, ingredients, gates)

        match mixes.TryGetValue scratch with
        | true, known -> known
        | _ ->
            if mixes.Count >= mostMixes then
                mixes.Clear()

            mixes.GetOrAdd(scratch.Copy(), Mix(qubits, ingredients, gates))
