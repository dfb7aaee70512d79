namespace Kik.Benchmarks;

/// <summary>What a second core gives: within one large state, and by running small points side by side.</summary>
internal sealed class ThreadSuite : ISuite
{
    private const int Pairs = 7;
    private const double Aim = 1.8;

    // The device changes along one axis, and the gates along the other.
    private const string Grid = """

        estimate many {
          target = ghz
          order = cycles
          sweep etaT = 0.001 .. 0.04 step 0.001
          sweep xiT = 0.0001 .. 0.005 step 0.0001
        }
        """;

    public string Name => "dense-threads";

    public string Summary => "two threads against one";

    public IEnumerable<Row> Run(Bench bench)
    {
        Figure alone = Figure.Seconds(1e9 / Machine.FmaPeak(threads: 1)).For("one thread");
        yield return new Row("10^9 FLOP at the FMA peak", Figure.Seconds(1e9 / Machine.FmaPeak(threads: 2)), alone);
        Workload[] works =
            [Workload.Ghz(12), Workload.Brickwork(12), Sweep(bench, 6), Sweep(bench, 7), Sweep(bench, 8)];
        foreach (Row row in works.SelectMany(work => Compare(bench, work)))
        {
            yield return row;
        }
    }

    private static Workload Sweep(Bench bench, int qubits)
    {
        Workload point = Workload.Ghz(qubits);
        return point with
        {
            Name = $"a sweep of {point.Name}, over 2,000 points",
            Path = bench.Write("sweep.kik", File.ReadAllText(point.Path) + Grid),
            Experiment = "many",
            Settings = new() { ["n"] = $"{qubits}" },
        };
    }

    private static IEnumerable<Row> Compare(Bench bench, Workload work)
    {
        (Command one, Command two) = (work.AsProcess(bench, 1), work.AsProcess(bench, 2));
        if (one.Run().Output != two.Run().Output)
        {
            throw new BenchmarkException($"the result of {work.Name} depends on the number of threads");
        }

        yield return InTurns($"{work.Name}, as a whole process", () => one.Run().Seconds, () => two.Run().Seconds, Aim);

        (Func<KikLang.RunResult> single, Func<KikLang.RunResult> both) = (work.InProcess(1), work.InProcess(2));
        yield return InTurns(
            "the same in process", () => Timing.Once(() => single()), () => Timing.Once(() => both()), Aim);

        // Two processes share nothing but the machine, so no two threads can be expected to gain more.
        yield return InTurns(
            "the machine's limit: each of two processes of one thread, run at once",
            () => one.Run().Seconds,
            () => Timing.Once(() => Parallel.Invoke(() => one.Run(), () => one.Run())) / 2,
            target: null);
    }

    private static Row InTurns(string work, Func<double> onOne, Func<double> onTwo, double? target)
    {
        (double one, double two) = Timing.InTurns(Pairs, onOne, onTwo);
        return new Row(work, Figure.Seconds(two), Figure.Seconds(one).For("one thread"), target);
    }
}
