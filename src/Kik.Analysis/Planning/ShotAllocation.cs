using MathNet.Numerics.Distributions;

namespace Kik.Analysis;

/// <summary>Shares shots among circuits so that a weighted sum of their means reaches a standard error.</summary>
/// <param name="circuits">Each circuit's weight in the sum, and the variance of one of its shots.</param>
/// <param name="gain">What a surviving shot counts.</param>
internal sealed class ShotAllocation((double Weight, double Variance)[] circuits, double gain)
{
    public const double Confidence = 0.95;

    private const int FewestShots = 20;
    private const int Bisections = 60;

    /// <summary>The largest standard error that keeps a biased estimate within a tolerance 95% of the time.</summary>
    public static double AllowedError(double tolerance, double bias)
    {
        double room = tolerance - bias;
        return room / Least(1.6, 2, reach =>
            Normal.CDF(0, 1, reach) - Normal.CDF(0, 1, -reach * (tolerance + bias) / room) >= Confidence);
    }

    /// <summary>
    /// The fewest shots. They go as |weight| · √variance, except that a circuit which rarely fails gets enough to show
    /// that: the error bar allows for failures that were not seen.
    /// </summary>
    public double[] Cheapest(double standardError) => Reaching(standardError, scale => Array.ConvertAll(
        circuits,
        circuit => Math.Max(
            scale * Math.Abs(circuit.Weight) * Math.Sqrt(circuit.Variance),
            Math.Cbrt(2 * Proportion.UnseenEvents * Math.Pow(scale * circuit.Weight * gain, 2)))));

    /// <summary>The fewest shots if every circuit gets as many.</summary>
    public double[] Equal(double standardError) =>
        Reaching(standardError, scale => Array.ConvertAll(circuits, _ => scale));

    public double StandardError(double[] shots) => Math.Sqrt(circuits.Select((circuit, k) =>
        circuit.Weight * circuit.Weight
        * double.Hypot(circuit.Variance, Proportion.UnseenEvents * gain * gain / shots[k]) / shots[k]).Sum());

    private static double Least(double low, double high, Func<double, bool> suffices)
    {
        for (int step = 0; step < Bisections; step++)
        {
            double middle = Math.Sqrt(low * high);
            (low, high) = suffices(middle) ? (low, middle) : (middle, high);
        }

        return high;
    }

    private double[] Reaching(double standardError, Func<double, double[]> share)
    {
        return Whole(Least(1e-6, 1e60, scale => StandardError(Whole(scale)) <= standardError));

        double[] Whole(double scale) =>
            Array.ConvertAll(share(scale), shots => Math.Max(FewestShots, Math.Ceiling(shots)));
    }
}
