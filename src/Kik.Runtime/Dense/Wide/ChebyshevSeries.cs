using MathNet.Numerics;

namespace Kik.Runtime.Dense;

/// <summary>
/// exp(T L) for a constant generator, as a Chebyshev series. That needs about one product for each radian, where a
/// Taylor series needs five. Its length follows from norms alone, so it takes no sums over the state.
/// </summary>
internal sealed class ChebyshevSeries
{
    public const int SpareStates = 2;

    private const double Tolerance = 1e-13;

    // With noise the terms grow before they fall, and e to this power is the most that may cancel.
    private const double MostGrowth = 4;
    private const double MostAngle = 64;

    // Crouzeix and Palencia: a polynomial of a matrix is at most this many times its size on the numerical range.
    private const double Crouzeix = 2.4143;

    private readonly List<double> weights = [];
    private readonly double scale;

    /// <param name="turn">A bound on the norm of T times the Hamiltonian part.</param>
    /// <param name="decay">The same for the noise.</param>
    /// <param name="duration">T.</param>
    public ChebyshevSeries(double turn, double decay, double duration)
    {
        // The numerical range of T L / focus lies in the ellipse with foci ±i and these half-axes.
        double focus = Math.Max(Math.Max(turn, decay), Tolerance);
        double major = 1 + (decay / focus), minor = Math.Sqrt((major * major) - 1);
        Repeats = Math.Ceiling(focus * Math.Max(minor / MostGrowth, 1 / MostAngle));
        scale = duration / focus;
        double angle = focus / Repeats;
        for (int k = 0; ; k++)
        {
            double weight = (k == 0 ? 1 : 2) * SpecialFunctions.BesselJ(k, angle);
            if (k > angle + 3 && Crouzeix * Math.Abs(weight) * Math.Pow(major + minor, k) < Tolerance)
            {
                break;
            }

            weights.Add(weight);
        }
    }

    /// <summary>The equal parts that the time is cut into.</summary>
    public double Repeats { get; }

    /// <summary>How often it applies the generator.</summary>
    public double Products => Repeats * (weights.Count - 1);

    /// <summary>Clenshaw's recurrence b_k = w_k v + 2 A b_(k+1) + b_(k+2), for A = T L / focus.</summary>
    public void Apply(BandedGenerator generator, Rows rows, nint state, ReadOnlySpan<nint> spares)
    {
        int last = weights.Count - 1;
        for (double repeat = 0; repeat < Repeats; repeat++)
        {
            // b_last is a multiple of the state, and is never written out.
            (nint older, nint newer) = (spares[0], spares[1]);
            Make(new(older, weights[last - 1], state, 0, state, 2 * scale * weights[last], state));
            Make(new(newer, weights[last - 2], state, weights[last], state, 2 * scale, older));
            for (int k = last - 3; k > 0; k--)
            {
                Make(new(older, weights[k], state, 1, older, 2 * scale, newer));
                (older, newer) = (newer, older);
            }

            Make(new(state, weights[0], state, 1, older, scale, newer));
        }

        void Make(Update update) => generator.Apply(update, generator.Constant, rows);
    }
}
