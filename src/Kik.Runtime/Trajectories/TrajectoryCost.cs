using Kik.Sources;

namespace Kik.Runtime.Trajectories;

/// <summary>What trajectories through a job's circuits take, found without allocating a state.</summary>
internal sealed class TrajectoryCost(SurvivalJob job)
{
    private const int MostVisits = 50_000_000;
    private const double SecondsPerAmplitude = 1e-9;
    private const double SecondsPerPass = 1e-7;
    private const double SecondsToUnravel = 4e-5;
    private const double BytesPerChannel = 3000;
    private const double PassesPerWideTerm = 15;

    // The main path is measured at every channel; a run starts part of the way along.
    private const double RunsForMainPath = 4;
    private const double ShareOfPathInRun = 0.8;

    private readonly Size start = Size.Of(job.Preparation, job.QubitCount);
    private readonly Size cycle = Size.Of(job.Cycle, job.QubitCount);
    private readonly Size end = Size.Of(job.Unpreparation, job.QubitCount);

    private double Channels => start.Channels + cycle.Channels + end.Channels;

    /// <summary>The cost on one thread of the main path and so many runs.</summary>
    public Cost Of(int lastCircuit, double runs)
    {
        double visits = cycle.Channels * job.Stride * lastCircuit;
        int vectors = BatchRunner.Vectors + (start.IsWide || cycle.IsWide || end.IsWide ? VectorStepper.Vectors : 0);
        return new Cost(
            job.QubitCount > StateVector.MostQubits || visits > MostVisits
                ? double.PositiveInfinity
                : (Channels * SecondsToUnravel) + (SecondsOfRun(lastCircuit) * (RunsForMainPath + runs)),
            (vectors * StateVector.Bytes(job.QubitCount)) + (Channels * BytesPerChannel)
                + (2 * visits * sizeof(double)));
    }

    public double SecondsOfRun(int lastCircuit) => ShareOfPathInRun
        * (start.Passes + (cycle.Passes * job.Stride * lastCircuit) + ((end.Passes + 3) * (lastCircuit + 1)))
        * (SecondsPerPass + (SecondsPerAmplitude * Math.Pow(2, job.QubitCount)));

    /// <exception cref="EngineLimitException">The circuits do not fit.</exception>
    public void Require(int lastCircuit, double memory)
    {
        (double seconds, double bytes) = Of(lastCircuit, runs: 0);
        if (bytes > memory || double.IsInfinity(seconds))
        {
            throw new EngineLimitException(bytes > memory && double.IsFinite(bytes)
                ? $"it needs {Figures.Bytes(bytes)} of memory, but has {Figures.Bytes(memory)}"
                : $"it takes at most {StateVector.MostQubits} qubits and {MostVisits / 1_000_000} million gates");
        }
    }

    private sealed record Size(double Channels, double Passes, bool IsWide)
    {
        public static Size Of(Circuit circuit, int qubitCount)
        {
            List<FusedSteps> groups = FusedSteps.Of(circuit, qubitCount);
            return new Size(groups.Count, groups.Sum(PassesOf), groups.Exists(group => group.IsWide));
        }

        private static double PassesOf(FusedSteps group) => group.IsWide
            ? PassesPerWideTerm * group.Steps[0].Generator.Terms.Length
                * (group.Steps[0].Generator.DependsOnTime ? 8 : 1)
            : group.Qubits.Length == FusedSteps.WidestMatrix ? 3 : 1;
    }
}
