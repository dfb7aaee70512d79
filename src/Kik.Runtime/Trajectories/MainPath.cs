using System.Collections.Immutable;

namespace Kik.Runtime.Trajectories;

/// <summary>
/// The one trajectory that never jumps, through circuits 0 … k, computed exactly. Every other trajectory belongs to
/// one stratum by where it first jumps: stratum j is stage j, and the last stratum is the unpreparation.
/// </summary>
internal sealed class MainPath
{
    // Rarer first jumps are rounding.
    private const double LeastMass = 1e-13;

    public MainPath(SurvivalJob job, int lastCircuit, RunContext context)
    {
        (QubitCount, Readout) = (job.QubitCount, new Readout(job.Observable));
        using StateVector state = new(job.QubitCount, context), copy = state.Sibling();
        using VectorStepper stepper = new();
        List<Stage> stages = [], endings = [];
        List<double> survival = [];
        for (int k = 0; k <= lastCircuit; k++)
        {
            stages.Add(k switch
            {
                0 => Stage.Of(job.Preparation, 1, state, stepper, context.Propagators),
                1 => Stage.Of(job.Cycle, job.Stride, state, stepper, context.Propagators),
                _ => stages[1].From(state, stepper),
            });
            copy.CopyFrom(state);
            endings.Add(k == 0
                ? Stage.Of(job.Unpreparation, 1, copy, stepper, context.Propagators)
                : endings[0].From(copy, stepper));
            survival.Add(Readout.Of(copy));
        }

        (Stages, Endings, Survival) = ([.. stages], [.. endings], [.. survival]);
        double[] masses = [.. stages.Select(stage => stage.Mass), endings.Max(ending => ending.Mass)];
        Masses = [.. masses.Select(mass => mass < LeastMass ? 0 : mass)];
    }

    public int QubitCount { get; }

    public Readout Readout { get; }

    /// <summary>The preparation, then the cycles that lead from each circuit to the next.</summary>
    public ImmutableArray<Stage> Stages { get; }

    /// <summary>The unpreparation of each circuit.</summary>
    public ImmutableArray<Stage> Endings { get; }

    /// <summary>What this path adds to each R_k.</summary>
    public ImmutableArray<double> Survival { get; }

    /// <summary>The chance of each stratum; for the last, the largest over the circuits.</summary>
    public ImmutableArray<double> Masses { get; }
}
