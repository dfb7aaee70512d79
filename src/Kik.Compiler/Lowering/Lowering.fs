/// Turns a timetable into IR steps by one sweep through time.
///
/// At any time the running pulses and the always-on terms tie the qubits into groups. A group is one step for as long
/// as nothing happens to any of its qubits.
module internal Kik.Compiler.Lowering

open System
open System.Collections.Immutable
open Kik.Runtime

type private Change =
    | Instant = 0
    | PulseBegins = 1
    | PulseEnds = 2
    | Holds = 3
    | Releases = 4

[<Struct; NoEquality; NoComparison>]
type private Event = {
    Time: Ticks
    Order: int
    Change: Change
    Subject: Operation
}

let private inOrder =
    Comparison<Event>(fun first second ->
        match first.Time.CompareTo second.Time with
        | 0 -> first.Order - second.Order
        | order -> order)

let private eventsOf (withHolds: bool) (timetable: Timetable) : ResizeArray<Event> =
    let events = ResizeArray<Event>(2 * int timetable.Extent.Count)

    let add (time: Ticks) (change: Change) (subject: Operation) =
        events.Add {
            Time = time
            Order = events.Count
            Change = change
            Subject = subject
        }

    let rec gather (offset: Ticks) (outermost: bool) (entries: Timetable) =
        for index in 0 .. entries.Entries.Count - 1 do
            let entry = entries.Entries[index]
            let operation = entry.Operation
            let start = offset + entry.At
            let takesTime = not (Ticks.isZero operation.Length)
            let isBusy = operation.Kind = EntryKind.Gate || operation.Kind = EntryKind.Pulse
            let holds = outermost && takesTime && isBusy

            if holds then
                add start Change.Holds operation

            if operation.Pieces.Length = 0 then
                gather start (outermost && not isBusy) operation.Body
            elif takesTime then
                add start Change.PulseBegins operation
                add (start + operation.Length) Change.PulseEnds operation
            else
                add start Change.Instant operation

            if holds then
                add (start + operation.Length) Change.Releases operation

    gather Ticks.zero withHolds timetable
    events.Sort inOrder
    events

/// A piece of a pulse that has begun and not ended.
[<ReferenceEquality>]
type private Running = {
    Pulse: Operation
    Part: Piece
    Since: Ticks
}

/// A step that has begun and not ended.
[<ReferenceEquality>]
type private Slice = {
    Place: int
    Members: ImmutableArray<int>
    Mix: Mix
    From: Ticks
    /// The shortest pulse that began with it. If that is not cut, the step has exactly its duration.
    Whole: Running option
}

[<Sealed>]
type private Sweep(background: Background, timetable: Timetable, sliver: Ticks, capacity: int) =
    // Steps this wide come from crosstalk, which makes the IR grow with qubits times operations.
    static let wide = 16
    static let mostInWideSteps = 2_000_000L

    let mutable inWideSteps = 0L
    let count = background.QubitCount
    let steps = ImmutableArray.CreateBuilder<Step> capacity
    let slices = Array.create<Slice option> count None
    let running = Array.create<Running list> count []
    let gates = Array.zeroCreate<string | null> count
    let inGroup = Array.zeroCreate<bool> count
    let stopped = ResizeArray<int>(Seq.init count id)
    let group = ResizeArray<int>()
    let ingredients = ResizeArray<Ingredient>()
    let recipe = Recipe()

    let stop (now: Ticks) (qubit: int) =
        match slices[qubit] with
        | None -> stopped.Add qubit
        | Some slice ->
            let length = now - slice.From

            let duration =
                match slice.Whole with
                | Some whole when not (Ticks.before sliver (Int128.Abs(whole.Pulse.Length - length))) ->
                    whole.Part.Evolution.Generator.Duration
                | _ -> Ticks.toFloat length

            steps[slice.Place] <- Step(slice.Members, slice.Mix.Lasting duration, Ticks.toFloat slice.From)

            for other in slice.Members do
                slices[other] <- None
                stopped.Add other

    let join (piece: Piece) =
        for qubit in piece.Qubits do
            if not inGroup[qubit] then
                inGroup[qubit] <- true
                group.Add qubit

    let findGroup (first: int) =
        group.Clear()
        group.Add first
        inGroup[first] <- true
        let mutable next = 0

        while next < group.Count do
            let qubit = group[next]
            next <- next + 1

            for pulse in running[qubit] do
                join pulse.Part

            // A wide piece is joined in full once; its other qubits only lead to its first.
            match background.On qubit with
            | ValueSome piece when piece.Qubits[0] = qubit -> join piece
            | ValueSome piece when not inGroup[piece.Qubits[0]] ->
                inGroup[piece.Qubits[0]] <- true
                group.Add piece.Qubits[0]
            | _ -> ()

        group.Sort()

    /// Fills `ingredients`, and gives the shortest pulse that begins now.
    let gatherIngredients (now: Ticks) =
        ingredients.Clear()
        let mutable whole: Running option = None

        for qubit in group do
            inGroup[qubit] <- false

            for pulse in running[qubit] do
                if pulse.Part.Qubits[0] = qubit then
                    let moves = pulse.Part.Evolution.Generator.DependsOnTime

                    ingredients.Add {
                        Piece = pulse.Part
                        Elapsed = if moves then Ticks.toFloat (now - pulse.Since) else 0.0
                        IsAlwaysOn = false
                    }

                    match whole with
                    | Some other when Ticks.before other.Pulse.Length pulse.Pulse.Length -> ()
                    | _ when pulse.Since.Equals now -> whole <- Some pulse
                    | _ -> ()

        for qubit in group do
            match background.On qubit with
            | ValueSome piece when piece.Qubits[0] = qubit ->
                ingredients.Add {
                    Piece = piece
                    Elapsed = 0.0
                    IsAlwaysOn = true
                }
            | _ -> ()

        whole

    let start (now: Ticks) (first: int) =
        findGroup first
        inWideSteps <- inWideSteps + (if group.Count >= wide then int64 group.Count else 0L)

        if inWideSteps > mostInWideSteps then
            let what = "crosstalk ties this circuit into wide steps, which together hold more qubits"
            let refusal = Refusal.PastLimit(what, mostInWideSteps, "Put the crosstalk inside the pulses that it disturbs.")
            raise (KikLang.KikException(Refusal.diagnostic timetable.Entries[0].Span refusal))

        let whole = gatherIngredients now
        let leading = ingredients[0].Piece.Qubits

        let slice =
            Some {
                Place = steps.Count
                Members = if leading.Length = group.Count then leading else ImmutableArray.CreateRange group
                Mix = background.MixOf(recipe, group, ingredients, gates)
                From = now
                Whole = whole
            }

        steps.Add(Unchecked.defaultof<Step>)

        for qubit in group do
            slices[qubit] <- slice

    let applyToPiece (now: Ticks) (event: Event) (piece: Piece) =
        for qubit in piece.Qubits do
            stop now qubit

        match event.Change with
        | Change.Instant -> steps.Add(Step(piece.Qubits, piece.Evolution.Generator, Ticks.toFloat now))
        | Change.PulseBegins ->
            let begun = {
                Pulse = event.Subject
                Part = piece
                Since = now
            }

            for qubit in piece.Qubits do
                running[qubit] <- begun :: running[qubit]
        | _ ->
            // A pulse holds its qubits, so it cannot overlap itself.
            for qubit in piece.Qubits do
                running[qubit] <- running[qubit] |> List.filter (fun other -> other.Pulse <> event.Subject)

    member _.Apply(now: Ticks, event: Event) : unit =
        if event.Change = Change.Holds || event.Change = Change.Releases then
            for qubit in event.Subject.Qubits do
                if (background.On qubit).IsSome then
                    stop now qubit
                    gates[qubit] <- if event.Change = Change.Holds then event.Subject.Name else null
        else
            for piece in event.Subject.Pieces do
                applyToPiece now event piece

    /// Begins a step for whatever acts on the qubits whose steps have ended.
    member _.Resume(now: Ticks) : unit =
        stopped.Sort()

        for qubit in stopped do
            if slices[qubit].IsNone && (not running[qubit].IsEmpty || (background.On qubit).IsSome) then
                start now qubit

        stopped.Clear()

    member _.Finish(now: Ticks) : ImmutableArray<Step> =
        for qubit in 0 .. count - 1 do
            stop now qubit

        steps.DrainToImmutable()

let private sweepThrough (background: Background) (timetable: Timetable) : Circuit =
    let events = eventsOf (not background.IsSilent) timetable
    let sliver = Ticks.sliver timetable.Extent.Shortest
    let sweep = Sweep(background, timetable, sliver, events.Count)
    let mutable now = Ticks.zero

    for event in events do
        if Ticks.before sliver (event.Time - now) then
            sweep.Resume now
            now <- event.Time

        sweep.Apply(now, event)

    if Ticks.before sliver (timetable.Length - now) then
        sweep.Resume now
        now <- timetable.Length

    Circuit(sweep.Finish now, timetable.Duration)

// Shorter timetables are lowered faster than they are looked up and collected.
let private worthKeeping = 10_000L

let lower (background: Background) (timetable: Timetable) : Circuit =
    if timetable.Extent.Count < worthKeeping then
        sweepThrough background timetable
    else
        background.Lowered.GetValue(timetable, fun _ -> sweepThrough background timetable)
