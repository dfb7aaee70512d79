namespace Kik.Benchmarks;

/// <summary>States far larger than the caches.</summary>
internal sealed class LargeRegisterSuite : ISuite
{
    private const double StateAtTwelve = 128 << 20, Beside = 100 << 20;

    public string Name => "dense-large";

    public string Summary => "12 and 13 qubits on two threads, as a whole process";

    public IEnumerable<Row> Run(Bench bench)
    {
        double peak = Machine.FmaPeak(threads: 2);
        yield return new Row("FMA peak of two threads", Figure.Of(peak / 1e9, "GFLOP/s"));
        Workload[] works = [Workload.Ghz(12), Workload.Brickwork(12), Workload.Ghz(13), Workload.Brickwork(13)];
        foreach (Workload work in works)
        {
            Finished plain = work.AsProcess(bench, threads: 2).Median();
            yield return new Row(work.Name, Figure.Seconds(plain.Seconds), work.Floor(peak), Target: 0.65);

            Workload other = work.Shuffled(bench);
            Finished shuffled = other.AsProcess(bench, threads: 2).Median();
            if (Workload.SurvivalIn(plain).Zip(Workload.SurvivalIn(shuffled), (a, b) => Math.Abs(a - b)).Max() > 1e-10)
            {
                throw new BenchmarkException($"shuffling the qubits changed the result of {work.Name}");
            }

            Figure inOrder = Figure.Seconds(plain.Seconds).For("in order");
            yield return new Row(other.Name, Figure.Seconds(shuffled.Seconds), inOrder, Target: 1 / 1.3);
        }

        double bytes = Workload.Ghz(12).AsProcess(bench, threads: 2).Watch().PeakBytes;
        Figure limit = Figure.Bytes(StateAtTwelve + Beside).For("one state and 100 MiB");
        yield return new Row("ghz.kik, 12 qubits: peak memory", Figure.Bytes(bytes), limit, Target: 1);
    }
}

/// <summary>Sizes at which set-up competes with the kernels, and twelve qubits without a process.</summary>
internal sealed class SmallRegisterSuite : ISuite
{
    // Qiskit Aer 0.17.2's density-matrix kernel, fused by hand, on two AVX2 cores whose FMA peak was 101 GFLOP/s.
    private const double AerPeak = 101e9, AerAtEight = 0.022, AerAtTwelve = 8.6;

    public string Name => "dense-small";

    public string Summary => "8 to 12 qubits on two threads, in process";

    public IEnumerable<Row> Run(Bench bench)
    {
        double peak = Machine.FmaPeak(threads: 2);
        yield return new Row("FMA peak of two threads", Figure.Of(peak / 1e9, "GFLOP/s"));
        Row eight = Measure(Workload.Ghz(8), peak, target: null);
        yield return eight;
        yield return eight with { Baseline = Aer(AerAtEight), Target = 5 };
        yield return Measure(Workload.Brickwork(8), peak, target: null);
        yield return Measure(Workload.Ghz(10), peak, target: 0.5);
        yield return Measure(Workload.Brickwork(10), peak, target: 0.5);
        Row twelve = Measure(Workload.Ghz(12), peak, target: 0.3);
        yield return twelve;
        yield return twelve with { Baseline = Aer(AerAtTwelve), Target = null };
    }

    private static Figure Aer(double seconds) =>
        Figure.Seconds(seconds).For($"Qiskit Aer, stated: on a machine of {AerPeak / 1e9} GFLOP/s");

    private static Row Measure(Workload work, double peak, double? target)
    {
        var run = work.InProcess(threads: 2);
        return new Row(work.Name, Figure.Seconds(Timing.Seconds(() => run())), work.Floor(peak), target);
    }
}

/// <summary>The largest register that a workstation holds.</summary>
internal sealed class FifteenQubitSuite : ISuite
{
    private const double MemoryLimit = 8.5 * (1L << 30);

    public string Name => "dense-15";

    public string Summary => "15 qubits on two threads, as a whole process; needs 8.5 GiB";

    public bool IsHeavy => true;

    public IEnumerable<Row> Run(Bench bench)
    {
        (Workload twelve, Workload fifteen) = (Workload.Ghz(12), Workload.Ghz(15));
        double scale = fifteen.Floor(1).Value / twelve.Floor(1).Value;
        Figure scaled = Figure.Seconds(scale * twelve.AsProcess(bench, threads: 2).Median().Seconds);
        scaled = scaled.For("as fast as at 12");

        // A virtual machine may have to get fresh memory from its host. The runs at 12 qubits reuse each other's.
        (Finished first, double bytes) = fifteen.AsProcess(bench, threads: 2).Watch();
        Finished again = fifteen.AsProcess(bench, threads: 2).Run();
        yield return new Row(fifteen.Name, Figure.Seconds(first.Seconds), scaled, 1 / 1.5);
        yield return new Row("the same again at once", Figure.Seconds(again.Seconds), scaled, 1 / 1.5);
        Figure limit = Figure.Bytes(MemoryLimit).For("limit");
        yield return new Row($"{fifteen.Name}: peak memory", Figure.Bytes(bytes), limit, Target: 1);
    }
}
