namespace Kik.Analysis;

/// <summary>What one random sequence gave.</summary>
internal readonly record struct RbSequence(long Length, Reading Survival);

/// <summary>The mean survival of all sequences of one length, and its variance.</summary>
/// <param name="Length">Cliffords in a sequence.</param>
/// <param name="Sequences">How many were run.</param>
/// <param name="Survival">Their mean, each counted by its shots.</param>
/// <param name="Variance">From their scatter, and never less than their shots alone cause.</param>
/// <param name="Freedom">The degrees of freedom of the variance: infinite where the shots give it.</param>
internal sealed record RbLength(long Length, int Sequences, double Survival, double Variance, double Freedom)
{
    // Sequences that agree to the last digit still carry the rounding of their thousands of steps.
    private const double LeastVariance = 1e-22;

    public bool HasShots { get; private init; }

    /// <summary>In rising order of length.</summary>
    public static RbLength[] Gather(IEnumerable<RbSequence> sequences) =>
    [
        .. sequences.GroupBy(sequence => sequence.Length, sequence => sequence.Survival)
            .OrderBy(group => group.Key)
            .Select(group => Of(group.Key, [.. group])),
    ];

    private static RbLength Of(long length, Reading[] readings)
    {
        double total = readings.Sum(Weight);
        double mean = readings.Sum(reading => Weight(reading) * reading.Value) / total;
        double squares = readings.Sum(reading => Math.Pow(Weight(reading) / total * (reading.Value - mean), 2));
        double scatter = readings.Length > 1 ? squares * readings.Length / (readings.Length - 1) : 0;
        double floor = readings[0].HasShots
            ? new Proportion(total, readings.Sum(reading => reading.Tally.Successes)).Variance
            : LeastVariance;
        double freedom = scatter > floor ? readings.Length - 1 : double.PositiveInfinity;
        return new RbLength(length, readings.Length, mean, Math.Max(scatter, floor), freedom)
        {
            HasShots = readings[0].HasShots,
        };
    }

    private static double Weight(Reading reading) => reading.HasShots ? reading.Tally.Trials : 1;
}
