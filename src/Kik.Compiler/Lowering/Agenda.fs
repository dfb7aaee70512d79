namespace Kik.Compiler

open System.Collections.Generic

type internal Change =
    | Instant = 0
    | PulseBegins = 1
    | PulseEnds = 2
    /// An outermost gate, or a pulse outside any gate, takes its qubits.
    | Holds = 3
    | Releases = 4

/// `Next` is the index of the following event at the same time; after the last comes the first.
[<Struct; NoEquality; NoComparison>]
type private Event = {
    Subject: Operation
    Change: Change
    Next: int
}

/// All that happens in a timetable, by time. Only the distinct times are sorted, which are far fewer than the events.
[<Sealed>]
type internal Agenda(timetable: Timetable, withHolds: bool) =
    let events =
        ResizeArray<Event>((if withHolds then 4 else 2) * int timetable.Extent.Count)

    let lastAt = Dictionary<Ticks, int>()

    let add (time: Ticks) (change: Change) (subject: Operation) =
        let mutable last = 0
        let mutable first = events.Count

        if lastAt.TryGetValue(time, &last) then
            first <- events[last].Next

            events[last] <- {
                events[last] with
                    Next = events.Count
            }

        lastAt[time] <- events.Count

        events.Add {
            Subject = subject
            Change = change
            Next = first
        }

    let rec gather (offset: Ticks) (outermost: bool) (entries: IReadOnlyList<Entry>) =
        for index in 0 .. entries.Count - 1 do
            let entry = entries[index]
            let operation = entry.Operation
            let start = offset + entry.At
            let takesTime = not (Ticks.isZero operation.Length)
            let isBusy = operation.Kind = EntryKind.Gate || operation.Kind = EntryKind.Pulse
            let holds = outermost && takesTime && isBusy

            if holds then
                add start Change.Holds operation

            if operation.Pieces.Length = 0 then
                gather start (outermost && not isBusy) operation.Body.Entries
            elif takesTime then
                add start Change.PulseBegins operation
                add (start + operation.Length) Change.PulseEnds operation
            else
                add start Change.Instant operation

            if holds then
                add (start + operation.Length) Change.Releases operation

    do gather Ticks.zero withHolds timetable.Entries

    /// In rising order.
    member _.Times() : Ticks[] =
        let times = Array.zeroCreate<Ticks> lastAt.Count
        lastAt.Keys.CopyTo(times, 0)
        System.Array.Sort times
        times

    /// Visits the events of one time, in the order of the program.
    member _.Visit(time: Ticks, visit: System.Action<Change, Operation>) : unit =
        let last = lastAt[time]
        let mutable index = last
        let mutable isDone = false

        while not isDone do
            index <- events[index].Next
            visit.Invoke(events[index].Change, events[index].Subject)
            isDone <- index = last
