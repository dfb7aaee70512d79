namespace Kik.Runtime.Trajectories;

/// <summary>
/// Sums over runs: for each stratum their number, and the sums of what they add to each R_k and of its products. It is
/// a flat list of numbers, so that it can be stored and sent.
/// </summary>
internal sealed class Tally(int circuits, double[] numbers)
{
    public Tally(int circuits)
        : this(circuits, new double[(circuits + 1) * (1 + circuits + (circuits * circuits))])
    {
    }

    public double[] Numbers => numbers;

    public long Runs => (long)Enumerable.Range(0, circuits + 1).Sum(RunsOf);

    public double RunsOf(int stratum) => Of(stratum)[0];

    public void Add(int stratum, ReadOnlySpan<double> values)
    {
        Span<double> sums = Of(stratum);
        sums[0]++;
        for (int k = 0; k < circuits; k++)
        {
            sums[1 + k] += values[k];
            for (int l = 0; l < circuits; l++)
            {
                sums[Product(k, l)] += values[k] * values[l];
            }
        }
    }

    public void Add(Tally other)
    {
        for (int i = 0; i < numbers.Length; i++)
        {
            numbers[i] += other.Numbers[i];
        }
    }

    public double Mean(int stratum, int k) => Of(stratum)[1 + k] / RunsOf(stratum);

    /// <summary>The covariance of two means, as far as the runs show it.</summary>
    public double Covariance(int stratum, int k, int l) => RunsOf(stratum) < 2
        ? 0
        : ((Of(stratum)[Product(k, l)] / RunsOf(stratum)) - (Mean(stratum, k) * Mean(stratum, l)))
            / (RunsOf(stratum) - 1);

    private int Product(int k, int l) => 1 + circuits + (k * circuits) + l;

    private Span<double> Of(int stratum) =>
        numbers.AsSpan(stratum * (numbers.Length / (circuits + 1)), numbers.Length / (circuits + 1));
}
