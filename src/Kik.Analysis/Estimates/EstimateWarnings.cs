using Kik.Sources;
using KikLang;

namespace Kik.Analysis;

/// <summary>The reasons not to take an estimate at its word.</summary>
internal sealed class EstimateWarnings(
    SurvivalData data, int stride, OrderEstimate estimate, bool converged, bool isAutomatic)
{
    private const double RoundingOfSurvival = 1e-14;
    private const double Negligible = Estimator.Negligible;
    private const double LowSurvival = 0.9;
    private const double LargeStep = 0.05;
    private const int FewStates = 20;

    private int Order => estimate.Order;

    private double First => data.Values[0];

    private double Rounding => RoundingOfSurvival * Weights.OfInfidelity(Order, stride).Sum(Math.Abs);

    public IEnumerable<string> All() =>
        new[] { Contrast(), Shape(), Strength(), Convergence(), Sign(), Arithmetic(), States() }.OfType<string>();

    private string? Contrast()
    {
        string start = $"With no cycle at all, the survival R_0 is {Figures.Decimal(First)}";
        double margin = data.UncertaintyOf([1]).StandardError * 2;
        if (estimate.Resummed is null || First < Math.Min(2 * margin, 0.1))
        {
            return $"{start}, too near 0 to measure a decay from, so the estimate means nothing. "
                + "Check the preparation, the readout and which bits are read.";
        }

        if (First < LowSurvival)
        {
            return $"{start}. Errors of preparation and readout this large shrink the estimate by about "
                + $"{Figures.Percent(1 - First)}; the resummed value corrects for that.";
        }

        return First - margin > 2 - LowSurvival
            ? $"{start}, well above 1. The readout calibration does not fit these shots; prefer the resummed value."
            : null;
    }

    private string? Shape()
    {
        const string Causes = "the cycles were compiled away on the way to the hardware, or the coherent error is so "
            + "large that the state swings back";
        for (int k = 1; k <= Order; k++)
        {
            if (Fall(0, k, -3.5) || Fall(k - 1, k, -3.5))
            {
                int from = Fall(k - 1, k, -3.5) ? k - 1 : 0;
                return $"The survival rises from {Figures.Decimal(data.Values[from], 4)} in circuit {from} to "
                    + $"{Figures.Decimal(data.Values[k], 4)} in circuit {k}, where noise alone would lower it. "
                    + $"Either {Causes}.";
            }
        }

        return First <= Negligible || Enumerable.Range(1, Order).Any(k => Fall(0, k, 2.5))
            ? null
            : $"The survival is flat: it does not fall measurably in {Figures.Counted((long)Order * stride, "cycle")}. "
                + $"Either {Causes}, or the noise is too weak to see without a larger stride.";
    }

    // Whether the survival falls by more than so many standard errors; for a negative number, whether it rises.
    private bool Fall(int from, int to, double standardErrors)
    {
        double[] weights = new double[to + 1];
        (weights[from], weights[to]) = (1, -1);
        double noise = data.HasShots || data.IsFromSampledEngine ? data.UncertaintyOf(weights).StandardError : 0;
        return Math.Sign(standardErrors) * (data.Values[from] - data.Values[to])
            > (Math.Abs(standardErrors) * noise) + data.ErrorBoundOf(weights) + (100 * RoundingOfSurvival);
    }

    private string? Strength()
    {
        if (estimate.Resummed is null)
        {
            return null;
        }

        string remedy = stride > 1 ? "Lower the stride." : "Measure a shorter part of the circuit.";
        if (Estimator.IsHopeless(First, data.Values[1]) && Fall(0, 1, 2.5))
        {
            return $"The errors are too strong for the method: the survival falls from {Figures.Decimal(First)} to "
                + $"{Figures.Decimal(data.Values[1])} between the first two circuits, too fast to read its "
                + $"slope. {remedy}";
        }

        // A stride makes the series converge later, but adds nothing to the bias of the value that it converges to.
        return (estimate.Interval?.Low ?? estimate.Infidelity) / First > Estimator.StrongNoise
            ? "The noise is too strong for the method, which holds to first order in it: above an infidelity of "
                + $"{Figures.Decimal(Estimator.StrongNoise, 1)} the estimate is too high by about 8% or more. "
                + $"The resummed value, {Figures.Decimal(estimate.Resummed.Value)}, is nearer. Measure a shorter part "
                + "of the circuit."
            : null;
    }

    private string? Convergence()
    {
        if (Order == 1)
        {
            return "Order 1 cannot tell noise from coherent errors, and counts both. Use order 2 or higher.";
        }

        if (converged)
        {
            return isAutomatic ? EarlyStop() : null;
        }

        double change = StepTo(Order);
        string moved = $"it moved by {Figures.Decimal(change, 2)} from order {Order - 1} to order {Order}";
        if (!isAutomatic)
        {
            // The step up to order 2 is the coherent error that order 1 counts, and says nothing against order 2.
            return Order > 2 && change > LargeStep * Math.Abs(estimate.Infidelity)
                ? $"The estimate may not have converged: {moved}. Raise the order, or leave it to `auto`."
                : null;
        }

        return Order switch
        {
            2 => "Three circuits are too few to check that the estimate has converged. Measure one more.",
            < Estimator.HighestAutomaticOrder =>
                $"The estimate has not converged: {moved}, the highest that these circuits allow. "
                + "Measure more of them.",
            _ => $"The estimate has not converged by order {Order}: {moved}. The errors from one circuit to the next "
                + $"are too large; {(stride > 1 ? "lower the stride" : "measure a shorter part of the circuit")}.",
        };
    }

    // Noise and coherent errors can cancel in one step, which then meets the stopping rule too soon.
    private string? EarlyStop()
    {
        if (Order <= Estimator.LowestAutomaticOrder)
        {
            return null;
        }

        double before = StepTo(Order - 1);
        double next = before * Math.Pow(before / Math.Max(Math.Max(before, StepTo(Order - 2)), Negligible), 2);
        double least = Math.Max(
            data.HasShots ? Negligible : 0.01 * Math.Abs(estimate.Infidelity), estimate.StandardError ?? 0);
        return next > least && next > StepTo(Order)
            ? $"The step to order {Order} may be small by chance. The steps before it suggest that higher orders would "
                + $"move the estimate by about {Figures.Decimal(next, 1)}, which no error bar covers. Check with order "
                + $"{Order + 2}."
            : null;
    }

    private double StepTo(int order) => Math.Abs(Weights.Apply(Weights.OfStep(order, stride), data.Values));

    private string? Sign()
    {
        if (estimate.Interval is { } interval && interval.Contains(0) && interval.High - interval.Low > Negligible)
        {
            string sign = estimate.Infidelity < 0 ? "negative and " : "";
            string remedy =
                data.HasShots ? "Take more shots, or use a larger stride or a lower order." : "Sample more.";
            return $"The estimate is {sign}lost in its error bar: its 95% interval, {interval}, includes 0. {remedy}";
        }

        return estimate.Infidelity < -(Negligible + Rounding + estimate.ErrorBound)
            ? $"The estimate is negative, {Figures.Decimal(estimate.Infidelity)}, which no infidelity can be. "
                + "Coherent errors outweigh the noise at this order, or they combine with an error in the preparation; "
                + "on hardware, the noise may also have drifted between the circuits."
            : null;
    }

    private string? Arithmetic()
    {
        double size = Math.Max(Math.Abs(estimate.Infidelity), estimate.StandardError ?? 0);
        if (estimate.ErrorBound > Math.Max(0.01 * size, Negligible))
        {
            return $"The engine's truncations, amplified at order {Order}, may have moved the estimate by up to "
                + $"{Figures.Decimal(estimate.ErrorBound, 2)}. A lower order amplifies them less.";
        }

        return Rounding > Math.Max(1e-4 * size, Negligible)
            ? $"Order {Order} amplifies rounding errors, which may have moved the estimate by about "
                + $"{Figures.Decimal(Rounding, 1)}. A lower order is more accurate."
            : null;
    }

    private string? States() => data.DrawnStates switch
    {
        1 => "One random state says nothing on how states differ, so no error bar covers its draw. Use more Cliffords.",
        > 1 and < FewStates => $"The error bar rests on the scatter of only {data.DrawnStates} random states, and may "
            + $"be too small. Use {FewStates} Cliffords or more.",
        _ => null,
    };
}
