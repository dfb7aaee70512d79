/// Seeded mutation fuzzing: every input must end in a result or in a KikException that can be printed.
///
/// KIK_FUZZ_SECONDS=600 makes each such test run that long, from the seed in KIK_FUZZ_SEED.
module Kik.TestSupport.Fuzz

open System
open System.Collections.Generic
open System.Diagnostics
open System.Threading
open Expecto
open KikLang

let private setting (name: string) =
    match Int32.TryParse(Environment.GetEnvironmentVariable name) with
    | true, value -> Some value
    | false, _ -> None

/// Runs `action` on a thread whose stack is 1 MB, the least that hosts give.
let onSmallStack (action: unit -> 'Result) : 'Result =
    let outcome = Tasks.TaskCompletionSource<'Result>()

    let run () =
        try
            outcome.SetResult(action ())
        with error ->
            outcome.SetException error

    Thread(run, 1 <<< 20, IsBackground = true).Start()
    outcome.Task.GetAwaiter().GetResult()

type private Outcome =
    | Accepted
    | Refused
    | Fault of kind: string * details: string

let private attempt (check: 'Input -> unit) (input: 'Input) =
    try
        try
            check input
            Accepted
        with :? KikException as refusal when
            refusal.Diagnostics |> Seq.exists (fun each -> each.Severity = Severity.Error) ->
            refusal.Diagnostics |> Seq.iter (fun each -> each.ToString() |> ignore)
            Refused
    with error ->
        let place = (string error.StackTrace).Split '\n' |> Array.tryFind _.Contains("Kik.")
        Fault($"{error.GetType().Name} {place}", string error)

/// A long run also looks for slow inputs, and names the one that hangs.
let private watched (isLong: bool) (show: 'Input -> string) (check: 'Input -> unit) (input: 'Input) =
    if isLong then
        use _ =
            new Timer(
                (fun _ ->
                    stderr.WriteLine $"still running after a minute:\n{show input}"
                    stderr.Flush()),
                null,
                60_000,
                -1
            )

        let before = Environment.CpuUsage.TotalTime
        let outcome = attempt check input
        let spent = (Environment.CpuUsage.TotalTime - before).TotalSeconds

        if spent > 3.0 && not outcome.IsFault then
            Fault($"slow {hash (show input) % 3}", $"took {spent} s")
        else
            outcome
    else
        attempt check input

/// Tries `cases` mutants of the seeds. Mutants that are accepted are mutated further.
let run
    (cases: int)
    (seeds: 'Input list)
    (mutate: Random -> 'Input -> 'Input -> 'Input)
    (show: 'Input -> string)
    (check: 'Input -> unit)
    =
    let seconds = setting "KIK_FUZZ_SECONDS"
    let random = Random(defaultArg (setting "KIK_FUZZ_SEED") 1)
    let pool = List seeds
    let faults = Dictionary<string, string>()
    let clock = Stopwatch.StartNew()
    let mutable tried, accepted = 0, 0

    while (match seconds with
           | Some seconds -> clock.Elapsed.TotalSeconds < float seconds
           | None -> tried < cases) do
        let any () =
            pool[random.Next(if random.Next 2 = 0 then seeds.Length else pool.Count)]

        let input =
            (any (), seq { 0 .. random.Next 2 * random.Next 3 })
            ||> Seq.fold (fun input _ -> mutate random (any ()) input)

        tried <- tried + 1

        match watched seconds.IsSome show check input with
        | Refused -> ()
        | Fault(kind, details) -> faults.TryAdd(kind, $"{details}\non this input:\n{show input}") |> ignore
        | Accepted ->
            accepted <- accepted + 1

            if (show input).Length < 20_000 then
                if pool.Count < seeds.Length + 500 then
                    pool.Add input
                else
                    pool[seeds.Length + random.Next 500] <- input

    if seconds.IsSome then
        stdout.WriteLine $"{tried} inputs, {accepted} accepted, {faults.Count} kinds of fault"

    if faults.Count > 0 then
        failtest (String.Join("\n\n", faults.Values))

    Expect.isTrue (0 < accepted && accepted < tried) $"of {tried} mutants some are accepted and some refused"

/// A test that fuzzes a reader of text. `words` are tokens or phrases of its format.
let text (name: string) (cases: int) (words: string list) (seeds: unit -> string list) (check: string -> unit) =
    testCase name (fun () ->
        let words = Array.ofList words
        onSmallStack (fun () -> run cases (seeds ()) (fun random -> Mutation.text random words) id check))

/// A test that fuzzes a reader of a binary format.
let bytes (name: string) (cases: int) (seeds: unit -> byte[] list) (check: byte[] -> unit) =
    testCase name (fun () ->
        onSmallStack (fun () ->
            run cases (seeds ()) (fun random _ -> Mutation.bytes random) Convert.ToBase64String check))
