using Kik.Analysis;
using Kik.Sources;
using KikLang;

namespace Kik.Experiments;

/// <summary>What can move an estimate away from the exact value.</summary>
internal enum MissCause
{
    Sampling,
    Spam,
    ReplayedGates,
    LowOrder,
    StrongNoise,
}

/// <summary>
/// The estimate as it would be with one source of error after another taken away. The steps between these values add
/// up to the distance from the exact value, so each names a cause and measures it.
/// </summary>
/// <param name="Unsampled">With infinitely many shots.</param>
/// <param name="WithoutSpam">With ideal preparation and readout too.</param>
/// <param name="WithPulseInverse">With the true pulse inverse too.</param>
internal sealed record Miss(double Unsampled, double WithoutSpam, double WithPulseInverse)
{
    /// <summary>The share by which an estimate may be off without a warning.</summary>
    public const double Tolerated = 0.1;

    private const double ShareWorthNaming = 0.2;

    /// <summary>Whether the estimate is far enough from the exact value to need explaining.</summary>
    public static bool Occurs(OrderEstimate estimate, ExactValues exact) =>
        Math.Abs(estimate.Infidelity - exact.Incoherent)
        > Math.Max(Tolerated * exact.Incoherent, 100 * Estimator.Negligible) + estimate.ErrorBound;

    public static Miss ReadFrom(BinaryReader reader) =>
        new(reader.ReadDouble(), reader.ReadDouble(), reader.ReadDouble());

    public void WriteTo(BinaryWriter writer)
    {
        writer.Write(Unsampled);
        writer.Write(WithoutSpam);
        writer.Write(WithPulseInverse);
    }

    /// <summary>The causes that matter, largest first, and a warning that gives the size and cure of each.</summary>
    public (MissCause[] Causes, string Warning) Explain(OrderEstimate estimate, ExactValues exact)
    {
        // Without -⟨Ω1⟩, a single exponential decay is the best guess of it.
        double firstOrder = exact.FirstOrder ?? -Math.Log(Math.Max(1 - exact.Incoherent, Estimator.Negligible));
        (MissCause Cause, double Shift)[] steps =
        [
            (MissCause.Sampling, estimate.Infidelity - Unsampled),
            (MissCause.Spam, Unsampled - WithoutSpam),
            (MissCause.ReplayedGates, WithoutSpam - WithPulseInverse),
            (MissCause.LowOrder, WithPulseInverse - firstOrder),
            (MissCause.StrongNoise, firstOrder - exact.Incoherent),
        ];
        double largest = steps.Max(step => Math.Abs(step.Shift));
        (MissCause Cause, double Shift)[] named =
        [
            .. steps.Where(step => Math.Abs(step.Shift) >= ShareWorthNaming * largest)
                .OrderByDescending(step => Math.Abs(step.Shift)),
        ];
        string distance = EstimateText.Deviation(estimate.Infidelity, exact.Incoherent) is { } off
            ? $"is {off} the exact value of {Figures.Decimal(exact.Incoherent)}"
            : $"is {Figures.Decimal(estimate.Infidelity)}, though the exact value is 0";
        return (
            [.. named.Select(step => step.Cause)],
            $"The estimate {distance}. {string.Join(' ', named.Select(step => step.Cause.Sentence(step.Shift)))}");
    }
}

/// <summary>The causes of a miss in words.</summary>
internal static class MissCauses
{
    public static string Name(this MissCause cause) => cause switch
    {
        MissCause.Sampling => "sampling noise",
        MissCause.Spam => "SPAM",
        MissCause.ReplayedGates => "replayed gates",
        MissCause.LowOrder => "order too low",
        _ => "strong noise",
    };

    public static string Sentence(this MissCause cause, double shift)
    {
        string by = (shift > 0 ? "+" : "") + Figures.Decimal(shift, 2);
        return cause switch
        {
            MissCause.Sampling => $"Sampling noise moves it by {by}: take more shots, or a larger stride.",
            MissCause.Spam => $"Errors of state preparation and measurement (SPAM) move it by {by}: averaging over "
                + "more Cliffords, mitigated readout and the resummed value each remove a part of that.",
            MissCause.ReplayedGates => $"Replayed gates move it by {by}: unlike the pulse inverse, they do not meet "
                + "the same noise on the way back, and no order cures that.",
            MissCause.LowOrder => $"The order is too low for errors of this size, which moves it by {by}: raise the "
                + "order, lower the stride, or measure a shorter part of the circuit.",
            _ => $"Strong noise moves it by {by}, since the method is of first order in the noise: prefer the "
                + "resummed value, or measure a shorter part of the circuit.",
        };
    }
}
