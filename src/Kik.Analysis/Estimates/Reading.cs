namespace Kik.Analysis;

/// <summary>What one circuit gave: R_k, and all that its error bar needs.</summary>
internal sealed record Reading
{
    public required double Value { get; init; }

    /// <summary>A bound on how far an engine's truncations have moved the value.</summary>
    public double ErrorBound { get; init; }

    /// <summary>The shots, and those in which every qubit read 0. No trials where the value is exact.</summary>
    public Proportion Tally { get; init; }

    /// <summary>The variance of what a shot adds to the value, as observed.</summary>
    public double ShotVariance { get; init; }

    /// <summary>Set where the value is a mean over mitigated shots.</summary>
    public ReadoutMitigation? Mitigation { get; init; }

    /// <summary>
    /// The value's derivatives by each qubit's P(1|0), then by each one's P(0|1), if they were sampled.
    /// </summary>
    public double[]? Slopes { get; init; }

    public bool HasShots => Tally.Trials > 0;

    /// <summary>What a shot in which every qubit read 0 adds to the value.</summary>
    public double Gain => Mitigation?.Gain ?? 1;

    /// <summary>The variance of the value from its shots. It is never 0 where there are shots.</summary>
    public double Variance => HasShots ? Scaled(Tally.Variance, 1) : 0;

    public static Reading Exact(double value, double errorBound = 0) => double.IsFinite(value)
        ? new Reading { Value = value, ErrorBound = errorBound }
        : throw new ArgumentOutOfRangeException(nameof(value));

    public static Reading Counted(long shots, long survived)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(shots);
        ArgumentOutOfRangeException.ThrowIfNegative(survived);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(survived, shots);
        var tally = new Proportion(shots, survived);
        return new Reading { Value = tally.Share, Tally = tally, ShotVariance = tally.Share * (1 - tally.Share) };
    }

    /// <summary>The mean of one circuit over prepared states. Each counts alike, whatever its shots.</summary>
    public static Reading Mean(IReadOnlyList<Reading> states)
    {
        double mean = states.Average(state => state.Value);
        var exact = new Reading { Value = mean, ErrorBound = states.Average(state => state.ErrorBound) };
        Reading first = states[0];
        if (!first.HasShots)
        {
            return exact;
        }

        // Differences between the states are no shot noise, but a single shot cannot tell the two apart.
        double pooled = states.Average(state => state.ShotVariance + ((state.Value - mean) * (state.Value - mean)));
        double inverseShots = states.Sum(state => 1 / state.Tally.Trials);
        double within = states.Sum(
            state => state.Tally.Trials > 1 ? state.ShotVariance / (state.Tally.Trials - 1) : pooled);

        // As many shots of one circuit would give the same precision.
        double shots = Math.Round(states.Count / inverseShots * states.Count);
        return exact with
        {
            Tally = new Proportion(shots, Math.Round(shots * states.Average(state => state.Tally.Share))),
            ShotVariance = Math.Max(within / inverseShots, pooled / 4),
            Mitigation = first.Mitigation,
            Slopes = first.Slopes?.Select((_, index) => states.Average(state => state.Slopes![index])).ToArray(),
        };
    }

    /// <summary>The square of how far the value's 95% interval reaches to one side.</summary>
    public double SquaredReach(bool above)
    {
        if (!HasShots)
        {
            return 0;
        }

        double reach = above ? Tally.ReachAbove : Tally.ReachBelow;
        return Scaled(reach * reach, Proportion.Z95 * Proportion.Z95);
    }

    // The count of all-zero shots gives the shape of the error, and the observed variance its size.
    private double Scaled(double ofTally, double variances)
    {
        double observed = ShotVariance / Tally.Trials;
        return Tally.PlainVariance > 0
            ? ofTally * observed / Tally.PlainVariance
            : (ofTally * Gain * Gain) + (variances * observed);
    }
}
