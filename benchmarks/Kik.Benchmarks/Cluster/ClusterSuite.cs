namespace Kik.Benchmarks;

internal sealed class ClusterSuite : ISuite
{
    private const int LargePoints = 100;
    private const int TinyPoints = 5000;
    private const int Pairs = 3;

    public string Name => "cluster";

    public string Summary => "MPICH ranks on this machine, and the journal";

    public IEnumerable<Row> Run(Bench bench)
    {
        string[] large = Sweep(bench, qubits: 11, LargePoints);
        Finished one = Ranks(bench, 1).With(large).Median(3), two = Ranks(bench, 2).With(large).Median(3);
        yield return one.Output == two.Output
            ? new Row(
                $"{LargePoints} points of 11-qubit GHZ, two ranks of one thread", Figure.Seconds(two.Seconds),
                Figure.Seconds(one.Seconds).For("one rank"), Target: 1.8)
            : throw new BenchmarkException("one and two ranks gave different results");

        (double With, double Without) timed =
            Timing.InTurns(Pairs, () => Journalled(bench, large), () => bench.Kik.With(large).Run().Seconds);
        yield return new Row(
            "the same in one process, with a journal", Figure.Seconds(timed.With),
            Figure.Seconds(timed.Without).For("without"), Target: 1 / 1.03);

        // Rank 0 compiles, concludes and records every point, whoever runs it. Tiny units bound that from above.
        string[] tiny = Sweep(bench, qubits: 2, TinyPoints);
        yield return new Row("an 11-qubit unit", Figure.Seconds(one.Seconds / LargePoints));
        yield return new Row(
            "a 2-qubit unit with all that rank 0 does for it, journal included",
            Figure.Seconds(Journalled(bench, tiny) / TinyPoints));
    }

    private static string[] Sweep(Bench bench, int qubits, int points) =>
    [
        "run",
        bench.Write(
            $"sweep{qubits}.kik",
            $$"""
            use "{{Bench.InRepository("examples/ghz.kik")}}"
            estimate scan {
              target = ghz
              order = 5
              sweep etaT = 0.01 .. 0.01 + ({{points}} - 0.5) * 1e-6 step 1e-6
            }
            """),
        "--only", "scan", "--set", $"n={qubits}", "--engine", "dense", "--no-exact", "--threads", "1", "--json",
    ];

    private static double Journalled(Bench bench, string[] arguments) =>
        bench.Kik.With(arguments).With("--journal", bench.Write("run.journal", "")).Run().Seconds;

    private static Command Ranks(Bench bench, int count) => new Command(
            "mpiexec.mpich", "-launcher", "fork", "-hosts", "127.0.0.1", "-localhost", "127.0.0.1", "-genv", "UCX_TLS",
            "self,sm", "-n", $"{count}", "sh", "-c", "exec \"$@\" --mpi", "sh")
        .With(bench.Kik.Words);
}
