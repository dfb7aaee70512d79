namespace Kik.Analysis;

/// <summary>The mean and the variance of what one shot of a circuit counts.</summary>
internal readonly record struct ShotMoments(double Mean, double Variance)
{
    public static ShotMoments Raw(double chance) => new(chance, Math.Max(0, chance * (1 - chance)));
}

/// <summary>What the planner expects of circuits that have not been run.</summary>
internal abstract class SurvivalModel
{
    /// <summary>The true incoherent infidelity, which the precision is a share of.</summary>
    public abstract double Infidelity { get; }

    /// <summary>The low side of the infidelity, where it is uncertain: a weaker signal needs more shots.</summary>
    public virtual double LowInfidelity => Infidelity;

    /// <summary>What -σ_n / 2 converges to.</summary>
    public abstract double Limit { get; }

    /// <summary>The detectors that mitigation will undo; null for raw readout.</summary>
    public ReadoutMitigation? Mitigation { get; init; }

    /// <summary>The prepared states, which share each circuit's shots evenly.</summary>
    public int States { get; init; } = 1;

    /// <summary>Circuit k at a stride; null where the model does not reach.</summary>
    public abstract ShotMoments? Circuit(int stride, int k);

    /// <summary>How far the estimate can be from <see cref="Limit"/>; null where the model does not reach.</summary>
    public abstract double? Truncation(int stride, int order);

    /// <summary>How far the converged estimate, plain or resummed, is from the truth.</summary>
    public abstract double MethodBias(bool resummed);

    /// <summary>
    /// The larger miss of an order and the next. One order alone can cross the limit by a luck that a real device
    /// would not share.
    /// </summary>
    protected static double LargerMiss(double[] survival, int stride, int order, double limit) => Math.Max(
        Math.Abs(Weights.Apply(Weights.OfInfidelity(order, stride), survival) - limit),
        Math.Abs(Weights.Apply(Weights.OfInfidelity(order + 1, stride), survival) - limit));
}
