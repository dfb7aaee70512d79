namespace Kik.Benchmarks;

/// <summary>What a second core gives: within one large state, and by running small points side by side.</summary>
internal sealed class ThreadSuite : ISuite
{
    private const string Sweep = """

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
        Workload small = Workload.Ghz(6);
        Workload points = small with
        {
            Name = "a sweep of ghz.kik, 6 qubits, over 2,000 points",
            Path = bench.Write("sweep.kik", File.ReadAllText(small.Path) + Sweep),
            Experiment = "many",
            Settings = new() { ["n"] = "6" },
        };
        foreach (Workload work in (Workload[])[Workload.Ghz(12), Workload.Brickwork(12), points])
        {
            (Finished one, Finished two) = (work.AsProcess(bench, 1).Median(), work.AsProcess(bench, 2).Median());
            yield return one.Output == two.Output
                ? Compare($"{work.Name}, as a whole process", two.Seconds, one.Seconds)
                : throw new BenchmarkException($"the result of {work.Name} depends on the number of threads");
            yield return Compare("the same in process", InProcess(work, threads: 2), InProcess(work, threads: 1));
        }
    }

    private static Row Compare(string work, double two, double one) =>
        new(work, Figure.Seconds(two), Figure.Seconds(one).For("one thread"), Target: 1.8);

    private static double InProcess(Workload work, int threads)
    {
        Func<KikLang.RunResult> run = work.InProcess(threads);
        return Timing.Seconds(() => run());
    }
}
