module Kik.Experiments.Tests.JournalTests

open System
open System.IO
open Expecto
open Kik.Experiments
open Kik.TestSupport
open KikLang

/// A disk that takes what fits of a write, and then fails.
type private SmallDisk(room: int) =
    inherit MemoryStream()

    override this.Write(bytes: byte array, offset: int, count: int) =
        let fitting = min count (room - int this.Position)
        base.Write(bytes, offset, fitting)

        if fitting < count then
            raise (IOException "No space left on device")

let private program =
    KikProgram.Compile
        "param p = 0\nqubits a\nestimate e { target = { x a; noise p * damping(a) }; sweep p = 0.01 .. 0.085 step 0.01 }"

let private runWith (disk: Stream) =
    let job = Job(program, RunOptions(Threads = 1))
    use journal = new Journal("j", disk, job.Fingerprint())
    let schedule = Schedule(job, journal, null)
    Workers.Drain(job, schedule, Threading.CancellationToken.None)
    schedule.Result.ToJson()

[<Tests>]
let tests =
    testList "journal" [
        test "a full disk is reported, and the run goes on from what was written" {
            for room in [ 20; 300; 900 ] do
                let full = new SmallDisk(room)
                let refusal = Inputs.refusal (fun () -> runWith full)
                Expect.stringContains refusal.Message "No space left" "the cause"

                let roomy = new MemoryStream()
                roomy.Write(full.ToArray())
                roomy.Position <- 0L
                Expect.equal (runWith roomy) (program.Run().ToJson()) $"resumed after {room} bytes"
        }

        test "one that is in use is refused" {
            Repository.withScratchFolder (fun folder ->
                let path = Path.Combine(folder, "j")
                use _ = Journal.Open(path, "first")
                Expect.equal (Inputs.refusal (fun () -> Journal.Open(path, "first"))).Code "journal-unusable" "code")
        }
    ]
