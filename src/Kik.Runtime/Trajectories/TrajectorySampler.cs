using System.Collections.Immutable;

namespace Kik.Runtime.Trajectories;

/// <summary>
/// The trajectory engine: R_0 … R_k as the exact main path plus sampled runs that jump, each of which serves every k.
/// Runs come in numbered batches. Thread-safe.
/// </summary>
internal sealed class TrajectorySampler
{
    /// <summary>About the runs in a batch: enough that its walk along the main path costs little beside them.</summary>
    public const int BatchSize = 24;

    private const int MostChannels = 50_000_000;
    private const double SecondsPerAmplitude = 1e-9;
    private const double SecondsPerPass = 1e-7;
    private const double SecondsToUnravel = 4e-5;
    private const double BytesPerChannel = 3000;
    private const double PassesPerWideTerm = 15;

    private readonly MainPath path;
    private readonly ImmutableArray<int> quotas;

    /// <summary>Computes the main path.</summary>
    /// <param name="job">The circuits. Its request for shots is not looked at.</param>
    /// <param name="weights">Of R_0 … R_k in the sum that is wanted: they decide where runs are spent.</param>
    /// <param name="context">Its threads share the work on each vector.</param>
    /// <exception cref="EngineLimitException">The job does not fit in memory.</exception>
    public TrajectorySampler(SurvivalJob job, IReadOnlyList<double> weights, RunContext context)
    {
        Cost cost = Predict(job, weights.Count - 1, runs: 0);
        if (double.IsInfinity(cost.Seconds) || cost.Bytes > context.Memory)
        {
            throw new EngineLimitException($"its state vectors of {job.QubitCount} qubits do not fit in memory");
        }

        path = new MainPath(job, weights.Count - 1, context);

        // Jumps before and after the cycles cancel in the sum but for their products with the cycles' errors.
        double[] needs = [.. path.Masses.Select((mass, stratum) => Math.Pow(
            mass * (stratum == 0 || stratum == weights.Count
                ? Math.Abs(weights[0]) * Math.Min(1, 30 * path.Stages[^1].Bound)
                : Math.Abs(weights.Skip(stratum).Sum())),
            2.0 / 3))];
        double total = Math.Max(needs.Sum(), double.Epsilon);
        quotas = [.. needs.Select((need, stratum) =>
            path.Masses[stratum] == 0 ? 0 : Math.Max(1, (int)Math.Round(BatchSize * need / total)))];
    }

    public int Circuits => path.Stages.Length;

    /// <summary>0 where nothing can jump, and the result is exact.</summary>
    public int RunsPerBatch => quotas.Sum();

    /// <summary>The cost on one thread of the main path and so many runs.</summary>
    public static Cost Predict(SurvivalJob job, int lastCircuit, double runs)
    {
        (double Channels, double Passes, bool IsWide) Measure(Circuit circuit)
        {
            List<FusedSteps> groups = FusedSteps.Of(circuit, job.QubitCount);
            return (groups.Count, groups.Sum(PassesOf), groups.Exists(group => group.IsWide));
        }

        var (start, cycle, end) = (Measure(job.Preparation), Measure(job.Cycle), Measure(job.Unpreparation));
        double channels = start.Channels + cycle.Channels + end.Channels;
        double visits = (cycle.Channels * job.Stride * lastCircuit) + (end.Channels * (lastCircuit + 1));
        double passes = start.Passes + (cycle.Passes * job.Stride * lastCircuit) + ((end.Passes + 3) * (lastCircuit + 1));
        double pass = SecondsPerPass + (SecondsPerAmplitude * Math.Pow(2, job.QubitCount));
        int vectors = BatchRunner.Vectors + (start.IsWide || cycle.IsWide || end.IsWide ? VectorStepper.Vectors : 0);
        return new Cost(
            job.QubitCount > StateVector.MostQubits || visits > MostChannels
                ? double.PositiveInfinity
                : (channels * SecondsToUnravel) + (passes * pass * (4 + (0.7 * runs))),
            (vectors * StateVector.Bytes(job.QubitCount)) + (channels * BytesPerChannel) + (visits * 2 * sizeof(double)));
    }

    /// <summary>Runs some batches. Batch b depends only on <c>random.Fork(b)</c>.</summary>
    public Tally Run(long firstBatch, int batchCount, RandomStream random, RunContext context)
    {
        Tally tally = new(Circuits);
        using BatchRunner runner = new(path, context);
        for (int i = 0; i < batchCount; i++)
        {
            runner.Run(quotas, random.Fork(firstBatch + i), tally);
            context.Progress?.Invoke((i + 1.0) / batchCount);
        }

        return tally;
    }

    /// <summary>Unbiased values of R_k, and their covariance, from the tally of at least one batch.</summary>
    public (double[] Means, double[,] Covariance) Combine(Tally tally)
    {
        double[] means = [.. path.Survival];
        double[,] covariance = new double[Circuits, Circuits];
        foreach (int stratum in Enumerable.Range(0, quotas.Length).Where(stratum => quotas[stratum] > 0))
        {
            for (int k = 0; k < Circuits; k++)
            {
                means[k] += tally.Mean(stratum, k);
                for (int l = 0; l < Circuits; l++)
                {
                    covariance[k, l] += tally.Covariance(stratum, k, l) + Unseen(stratum, tally.RunsOf(stratum), k, l);
                }
            }
        }

        return (means, covariance);
    }

    private static double PassesOf(FusedSteps group) => group.IsWide
        ? PassesPerWideTerm * group.Steps[0].Generator.Terms.Length * (group.Steps[0].Generator.DependsOnTime ? 8 : 1)
        : group.Qubits.Length == FusedSteps.WidestMatrix ? 3 : 1;

    // Most runs add next to nothing, and a rare one adds much, as when a second jump undoes the first. The scatter of
    // runs that hold no such one says nothing of it. So count one more run for each stage, whose value changes by
    // the whole range from there on, unless a jump there is known to be rarer than that.
    private double Unseen(int stratum, double runs, int k, int l)
    {
        double scale = path.Masses[stratum] * path.Readout.Range;
        double variance = stratum == Circuits || stratum <= Math.Min(k, l) ? Square(scale / runs) : 0;
        for (int stage = stratum == Circuits ? 1 : stratum + 1; stage <= Math.Min(k, l); stage++)
        {
            variance += Square(scale * Math.Min(1 / runs, path.Stages[stage].Bound));
        }

        return variance;

        static double Square(double x) => x * x;
    }
}
