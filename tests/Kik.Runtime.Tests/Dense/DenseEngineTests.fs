module Kik.Runtime.Tests.DenseEngineTests

open System
open System.Threading
open Expecto
open FsCheck.FSharp
open Kik.Runtime
open Kik.Runtime.Dense
open Kik.Runtime.Tests.DenseCases
open Kik.TestSupport

let private seeds = Gen.choose (0, 1_000_000)

// Tiles this small make a register of six qubits take every path that one of fifteen does.
let private smallTiles = DenseOptions(TilePositions = 5, RunPositions = 2)

let private engines = [
    DenseEngine()
    DenseEngine smallTiles
    DenseEngine(DenseOptions(Fuses = false, Kernels = KernelSet.Of 256))
    DenseEngine(DenseOptions(TilePositions = 6, RunPositions = 3, Kernels = KernelSet.Of 128))
]

let private randomJob (random: Random) qubitCount widths =
    let some length =
        randomCircuit random qubitCount widths (random.Next(length + 1))

    let unpreparation =
        if random.Next 2 = 0 then
            some 4
        else
            randomCircuit random qubitCount [ 1 ] 4

    let observable = frozen [ for _ in 1..qubitCount -> randomOperator random ]
    SurvivalJob(some 4, some 12, random.Next(1, 3), unpreparation, observable)

let private agreeWithPlain (job: SurvivalJob) last =
    let context = RunContext()
    let expected = plainChances context.Propagators job last

    for engine in engines do
        Close.numbers 1e-12 (chances engine job last context) expected "survival"

let private outcomes (job: SurvivalJob) shots (readsZero: QubitOperator seq) last =
    let request = ShotRequest(shots, frozen readsZero, RandomStream 7L)

    let job =
        SurvivalJob(job.Preparation, job.Cycle, job.Stride, job.Unpreparation, job.Observable, Shots = request)

    DenseEngine(smallTiles).Survivals(job, last, RunContext()) |> Seq.toList

[<Tests>]
let tests =
    testList "dense engine" [
        Seeded.property
            "survival is the plain simulator's, fused or not, at any width of vector and size of tile"
            40
            seeds
            (fun seed ->
                let random = Random seed
                agreeWithPlain (randomJob random (random.Next(1, 7)) [ 1; 1; 1; 2; 2; 2; 3 ]) (random.Next 3))

        test "a step on any pair of seven qubits reaches the right ones" {
            let random = Random 3
            let pairs = List.allPairs [ 0..6 ] [ 0..6 ] |> List.filter (fun (a, b) -> a <> b)

            agreeWithPlain
                (cycles 7 [
                    for a, b in List.randomShuffleWith random pairs -> step [ a; b ] (randomTerms random 2)
                ])
                1
        }

        Seeded.property "fidelity is the overlap with the ideal state" 16 seeds (fun seed ->
            let random, context = Random seed, RunContext()
            let count = random.Next(1, 7)

            let some length =
                randomCircuit random count [ 1; 2; 2; 3 ] length

            let job = FidelityJob(count, some 3, some 8)
            let evolve = evolve context.Propagators
            let start = evolve (job.Preparation.Ideal()) (groundState count)

            let expected =
                dot (evolve job.Circuit start) (evolve (job.Circuit.Ideal()) start)
                / 2.0 ** count

            for engine in engines do
                Close.number 1e-12 (engine.Fidelity(job, context).Value) expected "fidelity")

        for count in [ 1; 3; 4; 6 ] do
            test $"damping on {count} qubits leaves its closed form, also over a long stride" {
                let flip =
                    circuit [
                        for qubit in 0 .. count - 1 -> step [ qubit ] [ drive (Math.PI / 2.0) [ 0, Pauli.X ] ]
                    ]

                let decay =
                    circuit [ for qubit in 0 .. count - 1 -> step [ qubit ] [ damping 0.001 0 ] ]

                let actual =
                    chances (DenseEngine()) (SurvivalJob(flip, decay, 101, flip, ground count)) 2 (RunContext())

                Close.numbers 1e-12 actual [ for k in 0..2 -> exp (-0.101 * float (k * count)) ] "survival"
            }

        test "a circuit of many segments is applied in order, forward and backward" {
            let random = Random 8
            let few = randomCircuit random 4 [ 1; 2 ] 12 |> _.Ideal() |> _.Steps |> Seq.toArray

            let long length =
                circuit (Array.randomChoicesWith random length few)

            let context = RunContext()

            let job =
                SurvivalJob(Circuit.Empty, long (9 * Sequence.SegmentSteps + 5), 1, long 5000, ground 4)

            let plain = plainChances context.Propagators job 1
            Close.numbers 1e-10 (chances (DenseEngine()) job 1 context) plain "survival"
        }

        test "results are the same to the bit on any number of threads" {
            let wide =
                step [ 0..7 ] [ for qubit in 0..6 -> drive 0.1 [ qubit, Pauli.Z; qubit + 1, Pauli.X ] ]

            let job =
                SurvivalJob(Circuit.Empty, circuit (wide :: ladder 9), 1, circuit (ladder 3), ground 9)

            let on threads =
                chances (DenseEngine()) job 2 (RunContext(Threads = threads))

            Expect.equal (on 2) (on 1) "two threads"
            Expect.equal (on 5) (on 1) "five threads"
        }

        test "a later circuit is not computed until it is asked for" {
            let shares = ResizeArray()
            let context = RunContext(Progress = Action<float> shares.Add)

            DenseEngine().Survivals(cycles 6 (ladder 6), 10, context)
            |> Seq.take 3
            |> Seq.iter ignore

            Close.number 1e-12 (Seq.max shares) 0.2 "progress"
            Expect.isAscending shares "progress"
        }

        Seeded.property
            "shots follow the chances of all bit strings, and those that lose the trace give none"
            14
            seeds
            (fun seed ->
                let random, shots = Random seed, 1e14
                let job = randomJob random (random.Next(1, 6)) [ 1; 1; 2 ]
                let readsZero = [ for _ in job.Observable -> randomOperator random ]

                for survival, state in
                    List.zip (outcomes job (int64 shots) readsZero 1) (plainStates (Propagators()) job 1) do
                    Close.number 1e-12 survival.Chance.Value (dot (product job.Observable) state) "survival"

                    let counts =
                        dict [
                            for outcome in nonNull survival.Outcomes -> int outcome.Bits[0], float outcome.Count
                        ]

                    for bits in 0 .. (1 <<< job.QubitCount) - 1 do
                        let read qubit (zero: QubitOperator) =
                            if (bits >>> qubit) % 2 = 0 then
                                zero
                            else
                                QubitOperator(1.0 - zero.I, -zero.X, -zero.Y, -zero.Z)

                        let seen =
                            if counts.ContainsKey bits then
                                counts[bits] / shots
                            else
                                0.0

                        Close.number 3e-7 seen (dot (product (List.mapi read readsZero)) state) $"string {bits}")

        test "no shot is lost where the trace is kept" {
            for survival in outcomes (cycles 6 (ladder 6)) 1_000_000_000_000_000L (ground 6) 2 do
                Expect.equal (nonNull survival.Outcomes |> Seq.sumBy _.Count) 1_000_000_000_000_000L "shots"
        }

        test "twelve qubits take one state, and an entangling unpreparation a second" {
            let job, engine = cycles 12 (ladder 12), DenseEngine()
            let undone = SurvivalJob(job.Cycle, job.Cycle, 1, job.Cycle, job.Observable)

            let expectStates count (cost: Cost) what =
                let beyond = cost.Bytes / 1024.0 ** 2.0 - 128.0 * count
                Expect.isTrue (beyond >= 0.0 && beyond < 8.0) $"{what}: {beyond} MiB beyond {count} states"

            expectStates 1.0 (engine.Predict(job, 5)) "survival"
            expectStates 2.0 (engine.Predict(undone, 5)) "with an unpreparation"
        }

        test "the fidelity of twelve qubits takes one state" {
            let job = FidelityJob(12, Circuit.Empty, circuit (ladder 12))

            let within (mebibytes: float) () =
                DenseEngine().Fidelity(job, RunContext(Memory = mebibytes * 1024.0 ** 2.0))

            Expect.throwsT<EngineLimitException> (within 128.0 >> ignore) "less than the padded state"
            Expect.isLessThanOrEqual (within 136.0 ()).Value 1.0 "8 MiB beside the state are enough"
        }

        for count, size in [ 15, "8.2 GiB"; 24, "2 PiB"; 100, "2^203 bytes"; 1000, "2^2003 bytes" ] do
            test $"{count} qubits are refused in 1 GiB with the size that they need" {
                let job, context = cycles count (ladder count), RunContext(Memory = 1024.0 ** 3.0)

                let check (failure: exn) =
                    Expect.isTrue (failure :? EngineLimitException) "a limit"

                    Expect.equal
                        failure.Message
                        $"it needs {size} of memory for {count} qubits, but has 1 GiB"
                        "message"

                Expect.throwsC (fun () -> DenseEngine().Survivals(job, 2, context) |> ignore) check

                Expect.throwsC
                    (fun () ->
                        DenseEngine().Fidelity(FidelityJob(count, Circuit.Empty, job.Cycle), context)
                        |> ignore)
                    check
            }

        test "qubits that no step couples take no room" {
            let idle = [ for qubit in 3..23 -> step [ qubit ] [ drive 0.1 [ 0, Pauli.X ] ] ]

            let actual =
                chances (DenseEngine()) (cycles 24 (ladder 3 @ idle)) 1 (RunContext(Memory = 1e6))

            let coupled = plainChances (Propagators()) (cycles 3 (ladder 3)) 1
            Close.number 1e-13 actual[1] (coupled[1] * cos 0.1 ** 42.0) "survival"
        }

        for count in [ 2; 9 ] do
            test $"a run on {count} qubits stops when it is cancelled" {
                use source = new CancellationTokenSource()

                let context =
                    RunContext(Threads = 2, Cancellation = source.Token, Progress = fun _ -> source.Cancel())

                Expect.throwsT<OperationCanceledException>
                    (fun () -> chances (DenseEngine()) (cycles count (ladder count)) 9 context |> ignore)
                    "stop"
            }

        test "jobs that take turns on one thread keep their matrices apart" {
            let random = Random 5
            let jobs = List.init 3 (fun _ -> randomJob random 5 [ 1; 2; 2 ])
            let context = RunContext()

            let survivals (job: SurvivalJob) =
                DenseEngine().Survivals(job, 3, context) |> Seq.map _.Chance.Value

            let inTurns =
                Seq.zip3 (survivals jobs[0]) (survivals jobs[1]) (survivals jobs[2])
                |> Seq.map (fun (first, second, third) -> [ first; second; third ])
                |> Seq.toList
                |> List.transpose

            for job, found in List.zip jobs inTurns do
                Close.numbers 1e-12 found (plainChances context.Propagators job 3) "survival"
        }

        test "fusing keeps a pulse's zeros, and merges it with its inverse" {
            let operations =
                (new Fuser(6, RunContext(), true)).Fuse [ for step in ladder 6 -> struct (step, false) ]

            let pairs =
                operations |> Array.filter (fun operation -> operation.Qubits.Length = 2)

            Expect.equal pairs.Length 9 "steps on pairs"

            Expect.all
                pairs
                (fun pair -> Panels.ProductsOf((nonNull pair.Small).Matrix, 16) <= 8.0)
                "half of each matrix is zero"

            Expect.isLessThanOrEqual (operations.Length - pairs.Length) 2 "only the first control's turns stand alone"
        }
    ]
