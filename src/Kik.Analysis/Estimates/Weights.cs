using System.Collections.Concurrent;
using System.Numerics;
using Kik.Sources;

namespace Kik.Analysis;

/// <summary>The a_k of σ_n = Σ a_k R_k: the slope at k = 0 of the polynomial through R_0 … R_n.</summary>
internal static class Weights
{
    // By order. Every point of a sweep asks for the same few.
    private static readonly ConcurrentDictionary<int, double[]> Rounded = new();

    /// <summary>In lowest terms. Up to the highest order, a double holds each part exactly.</summary>
    public static (long Numerator, long Denominator)[] Exact(int order)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(order, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(order, Limits.Order);
        var weights = new (long Numerator, long Denominator)[order + 1];
        weights[0] = (0, 1);
        long binomial = 1;
        for (int k = 1; k <= order; k++)
        {
            binomial = binomial * (order - k + 1) / k;
            weights[k] = Reduced(k % 2 == 1 ? binomial : -binomial, k);
            weights[0] = Reduced((weights[0].Numerator * k) - weights[0].Denominator, weights[0].Denominator * k);
        }

        return weights;
    }

    /// <summary>The weights that give the infidelity of one cycle's half, -σ_n / 2.</summary>
    public static double[] OfInfidelity(int order, int stride)
    {
        double[] weights = [.. Rounded.GetOrAdd(order, Round)];
        foreach (ref double weight in weights.AsSpan())
        {
            weight = -weight / (2.0 * stride);
        }

        return weights;
    }

    /// <summary>The weights that give the change in the infidelity from the order below to this one.</summary>
    public static double[] OfStep(int order, int stride)
    {
        double[] step = OfInfidelity(order, stride);
        double[] below = OfInfidelity(order - 1, stride);
        for (int k = 0; k < below.Length; k++)
        {
            step[k] -= below[k];
        }

        return step;
    }

    /// <summary>Applies weights that sum to 0. Taking R_0 out first keeps the digits that would cancel.</summary>
    public static double Apply(ReadOnlySpan<double> weights, ReadOnlySpan<double> survival)
    {
        double sum = 0;
        for (int k = 1; k < weights.Length; k++)
        {
            sum += weights[k] * (survival[k] - survival[0]);
        }

        return sum;
    }

    private static double[] Round(int order) =>
        Array.ConvertAll(Exact(order), weight => (double)weight.Numerator / weight.Denominator);

    private static (long, long) Reduced(long numerator, long denominator)
    {
        long common = (long)BigInteger.GreatestCommonDivisor(numerator, denominator);
        return (numerator / common, denominator / common);
    }
}
