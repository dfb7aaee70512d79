namespace Kik.Runtime.Trajectories;

/// <summary>
/// The trajectory engine. The one trajectory that never jumps is computed exactly; runs that leave it are sampled, in
/// numbered batches, and each serves every circuit. Thread-safe.
/// </summary>
internal sealed class MainPath
{
    // Rarer first jumps are rounding.
    private const double LeastMass = 1e-13;

    private readonly List<Stage> stages = [], endings = [];

    /// <param name="job">The circuits. Its request for shots is not looked at.</param>
    /// <param name="needsMore">Whether to go on to another circuit; asked from circuit 1 on.</param>
    /// <param name="context">Its threads share the work on each vector.</param>
    /// <exception cref="EngineLimitException">The job does not fit in memory.</exception>
    public MainPath(SurvivalJob job, Predicate<Strata> needsMore, RunContext context)
    {
        TrajectoryCost cost = new(job);
        cost.Require(lastCircuit: 1, context.Memory);
        (QubitCount, Readout) = (job.QubitCount, new Readout(job.Observable));
        using StateVector state = new(job.QubitCount, context), copy = state.Sibling();
        using VectorStepper stepper = new();
        List<double> survival = [];
        do
        {
            cost.Require(stages.Count, context.Memory);
            stages.Add(stages.Count switch
            {
                0 => Stage.Of(job.Preparation, 1, state, stepper, context),
                1 => Stage.Of(job.Cycle, job.Stride, state, stepper, context),
                _ => stages[1].From(state, stepper),
            });
            copy.CopyFrom(state);
            endings.Add(endings.Count == 0
                ? Stage.Of(job.Unpreparation, 1, copy, stepper, context)
                : endings[0].From(copy, stepper));
            survival.Add(Readout.Of(copy));
            IEnumerable<double> masses = stages.Select(stage => stage.Mass).Append(endings.Max(ending => ending.Mass));
            Strata = new Strata(
                [.. survival],
                [.. masses.Select(mass => mass < LeastMass ? 0 : mass)],
                [.. stages.Select(stage => stage.Bound)],
                Readout.Range);
        }
        while (stages.Count < 2 || needsMore(Strata));
    }

    public int QubitCount { get; }

    public Readout Readout { get; }

    public Strata Strata { get; }

    /// <summary>The preparation, then the cycles that lead from each circuit to the next.</summary>
    public IReadOnlyList<Stage> Stages => stages;

    /// <summary>The unpreparation of each circuit.</summary>
    public IReadOnlyList<Stage> Endings => endings;

    /// <summary>Runs batches of so many runs of each stratum. Batch b depends only on its own fork.</summary>
    public Tally Run(int[] quotas, long firstBatch, int batchCount, RandomStream random, RunContext context)
    {
        Tally tally = new(Strata.Circuits);
        using BatchRunner runner = new(this, context);
        for (int i = 0; i < batchCount; i++)
        {
            runner.Run(quotas, random.Fork(firstBatch + i), tally);
            context.Progress?.Invoke((i + 1.0) / batchCount);
        }

        return tally;
    }
}
