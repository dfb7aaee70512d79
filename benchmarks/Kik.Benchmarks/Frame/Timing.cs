using System.Diagnostics;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Engines;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.NoEmit;

namespace Kik.Benchmarks;

/// <summary>Times work in this process.</summary>
internal static class Timing
{
    private const double IterationSeconds = 0.05;
    private const double SlowSeconds = 0.5;

    /// <summary>The median time of a call, by BenchmarkDotNet. It takes a second, or up to 13 calls.</summary>
    public static double Seconds(Action work)
    {
        // The first call compiles; a pilot of our own then spares BenchmarkDotNet's longer one.
        double pilot = Once(work);
        pilot = pilot < SlowSeconds ? Once(work) : pilot;
        Job job = Job.Default
            .WithToolchain(InProcessNoEmitToolchain.Instance)
            .WithStrategy(RunStrategy.Monitoring)
            .WithUnrollFactor(1)
            .WithInvocationCount((long)Math.Ceiling(IterationSeconds / Math.Max(pilot, 1e-7)))
            .WithWarmupCount(pilot < SlowSeconds ? 2 : 0)
            .WithIterationCount(pilot < SlowSeconds ? 9 : 3);
        ManualConfig config = ManualConfig.CreateEmpty()
            .AddJob(job)
            .AddLogger(NullLogger.Instance)
            .WithArtifactsPath(Bench.InRepository("artifacts/benchmarks"))
            .WithOptions(ConfigOptions.DisableLogFile);
        TimedWork.Work = work;
        return BenchmarkRunner.Run<TimedWork>(config).Reports is [{ ResultStatistics: { } statistics }]
            ? statistics.Median * 1e-9
            : throw new BenchmarkException("BenchmarkDotNet gave no result");
    }

    /// <summary>
    /// Takes two measurements in turn, several times, and gives the pair of median ratio. A shared machine's speed
    /// drifts too much to take all of one and then all of the other.
    /// </summary>
    public static (double First, double Second) InTurns(int pairs, Func<double> first, Func<double> second) =>
        Enumerable.Range(0, pairs)
            .Select(_ => (First: first(), Second: second()))
            .OrderBy(pair => pair.First / pair.Second)
            .ElementAt(pairs / 2);

    /// <summary>The time of a single call, for work that takes seconds.</summary>
    public static double Once(Action work)
    {
        long start = Stopwatch.GetTimestamp();
        work();
        return Stopwatch.GetElapsedTime(start).TotalSeconds;
    }
}

/// <summary>BenchmarkDotNet times only public methods, so this one calls the work that is to be timed.</summary>
public class TimedWork
{
    private readonly Action? work = Work;

    internal static Action? Work { get; set; }

    /// <summary>Does the work once.</summary>
    [Benchmark]
    public void Run() => work!();
}
