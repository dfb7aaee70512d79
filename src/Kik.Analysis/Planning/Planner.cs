using Kik.Sources;
using KikLang;

namespace Kik.Analysis;

/// <summary>Finds the order, stride and shots that reach a precision, bias included, in the fewest shots.</summary>
internal sealed class Planner
{
    /// <summary>The last circuit of a <see cref="SimulatedModel"/>'s run that the planner can ask for.</summary>
    public const int LongestRun = 3 * (HighestOrder + 1);

    // Order 1 counts coherent errors as noise, and no model or pilot vouches that a device has none.
    private const int LowestOrder = 2;
    private const int HighestOrder = 8;
    private const int UsualOrder = 5;
    private const int StridesAhead = 4;
    private const double LeastInfidelity = 1e-12;

    private const string NoConvergence = "The errors of one cycle are too large: no order up to 8 converges that "
        + "closely. Measure a shorter part of the circuit.";

    private static readonly int[] Strides = [1, 2, 3, 4, 8, 12, 16, 32, 48, 64, 128, 192, 256, 512, 768, 1024];

    private readonly SurvivalModel model;
    private readonly bool resummed;
    private readonly double tolerance, methodBias, firstSurvival;

    private Planner(SurvivalModel model, double precision, bool resummed)
    {
        (this.model, this.resummed) = (model, resummed);
        (tolerance, methodBias) = (precision * model.LowInfidelity, model.MethodBias(resummed));
        firstSurvival = model.Circuit(1, 0)!.Value.Mean;
    }

    /// <param name="model">What to expect.</param>
    /// <param name="precision">A share of the infidelity, above 0.</param>
    /// <param name="resummed">Whether to plan for the resummed value.</param>
    public static ShotPlan Plan(SurvivalModel model, double precision, bool resummed = false)
    {
        var planner = new Planner(model, precision, resummed);
        string? obstacle = planner.Obstacle();
        ShotSchedule? equal = obstacle is null ? planner.Schedule(1, UsualOrder, equalShots: true) : null;
        ShotSchedule? cheapest = obstacle is null ? planner.Cheapest() : null;
        return new ShotPlan
        {
            Precision = precision,
            IsForResummed = resummed,
            Infidelity = model.Infidelity,
            Schedule = cheapest,
            EqualShots = equal,
            Reason = cheapest is not null ? null : obstacle ?? planner.WhyNoSchedule(),
        };
    }

    /// <summary>Plans from the shots of a pilot run at some stride.</summary>
    public static ShotPlan Plan(SurvivalData pilot, int stride, double precision, bool resummed = false) =>
        pilot.HasShots && PilotModel.Fit(pilot, stride) is { } model
            ? Plan(model, precision, resummed)
            : new ShotPlan
            {
                Precision = precision,
                IsForResummed = resummed,
                Reason = pilot.Values.Length < PilotModel.FewestCircuits
                    ? $"A pilot run needs at least {PilotModel.FewestCircuits} circuits, "
                        + "to show how the survival bends."
                    : "The pilot run does not show the decay clearly enough to plan from: its slope must be three "
                        + "standard errors above 0. Repeat it with more shots, or with another stride.",
            };

    private string? Obstacle()
    {
        if (model.Infidelity < LeastInfidelity)
        {
            return "The model has no noise that this state feels. Its infidelity is 0, "
                + "and no share of 0 can be reached.";
        }

        if (Estimator.Resum(model.Limit, firstSurvival) is null)
        {
            return "With no cycle at all the survival R_0 is 0, so there is no decay to measure.";
        }

        if (methodBias < tolerance)
        {
            return null;
        }

        if (model.Truncation(1, HighestOrder - 1) > methodBias / 4)
        {
            return NoConvergence;
        }

        string remedy = !resummed && model.MethodBias(resummed: true) is var other && other < tolerance
            ? $"The resummed value is off by {Share(other)} only; plan for that with --resummed."
            : methodBias < model.Infidelity / 2 ? $"Ask for a precision above {Share(methodBias)}."
            : "The method cannot measure this circuit as it stands.";
        return $"However many shots are taken, the estimate is off by {Share(methodBias)}, because {Cause()}. {remedy}";
    }

    private string Cause()
    {
        double contrast = resummed ? 0 : Math.Abs(1 - firstSurvival) * model.Infidelity;
        double strength = (resummed ? 0.25 : 0.75) * model.Infidelity * model.Infidelity;
        return Math.Max(contrast, strength) < methodBias / 3
            ? "errors of preparation and readout, or gates that are replayed instead of inverted, "
                + "shift it at every order"
            : contrast > strength
                ? $"errors of preparation and readout lower R_0 to {Figures.Decimal(firstSurvival)}, "
                    + "and the signal with it"
                : "the noise is strong, and the method holds to first order in it";
    }

    private string WhyNoSchedule()
    {
        double least = Enumerable.Range(LowestOrder, HighestOrder - LowestOrder + 1)
            .Min(order => Bias(1, order) ?? double.MaxValue);
        return least < tolerance
            ? $"It would take more than {Figures.Decimal(Limits.Shots)} shots of one circuit."
            : NoConvergence;
    }

    private string Share(double error) => Figures.Percent(error / model.Infidelity);

    // The cost falls with the stride, as the signal grows, but jumps wherever the bias forces the order up.
    private ShotSchedule? Cheapest()
    {
        ShotSchedule? best = null;
        foreach (int stride in Strides)
        {
            if (stride > StridesAhead * best?.Stride)
            {
                break;
            }

            best = CheapestAt(stride, best?.TotalShots ?? long.MaxValue) ?? best;
            if (best is null && !(Bias(stride, LowestOrder) < tolerance))
            {
                break;
            }
        }

        return best;
    }

    private ShotSchedule? CheapestAt(int stride, long toBeat)
    {
        ShotSchedule? best = null;
        for (int order = LowestOrder; order <= HighestOrder; order++)
        {
            // Shot noise only grows with the order: once it alone costs too much, so does every higher order.
            if (Allocation(stride, order) is not { } allocation
                || allocation.Cheapest(ShotAllocation.AllowedError(tolerance, methodBias)).Sum() >= toBeat)
            {
                break;
            }

            if (Schedule(stride, order, equalShots: false) is { } schedule && schedule.TotalShots < toBeat)
            {
                (best, toBeat) = (schedule, schedule.TotalShots);
            }
        }

        return best;
    }

    // Parts of the bias add in size: where they cancel on the model, they need not on the device.
    private double? Bias(int stride, int order) =>
        methodBias + (model.Truncation(stride, order) / (resummed ? firstSurvival : 1));

    private ShotSchedule? Schedule(int stride, int order, bool equalShots)
    {
        if (Bias(stride, order) is not { } bias || bias >= tolerance || Allocation(stride, order) is not { } allocation)
        {
            return null;
        }

        double allowed = ShotAllocation.AllowedError(tolerance, bias);
        double[] shots = equalShots ? allocation.Equal(allowed) : allocation.Cheapest(allowed);
        for (int k = 0; k <= order; k++)
        {
            shots[k] = Math.Ceiling(shots[k] / model.States) * model.States;
        }

        double calibration = shots.Skip(order + 1).DefaultIfEmpty().Max();
        shots.AsSpan(order + 1).Fill(calibration);
        return shots.Max() > Limits.Shots ? null : new ShotSchedule
        {
            Stride = stride,
            Shots = [.. shots.Take(order + 1).Select(count => (long)count)],
            CalibrationShots = (long)calibration,
            Bias = bias,
            StandardError = allocation.StandardError(shots),
        };
    }

    private ShotAllocation? Allocation(int stride, int order)
    {
        if (model.Circuit(stride, order) is null)
        {
            return null;
        }

        double[] weights = Weights.OfInfidelity(order, stride);
        if (resummed)
        {
            double exponent = model.Limit / firstSurvival;
            weights[0] -= exponent;
            weights = Array.ConvertAll(weights, weight => weight * Math.Exp(-exponent) / firstSurvival);
        }

        List<(double, double)> circuits =
            [.. weights.Select((weight, k) => (weight, model.Circuit(stride, k)!.Value.Variance))];
        if (model.Mitigation is { Detectors: var detectors })
        {
            // Each P(1|0) scales the whole signal, which resumming divides out. A P(0|1) scales the share of the signal
            // that is on its qubit; at worst all of it is on one.
            circuits.Add((
                resummed ? 0 : model.Limit, detectors.Sum(detector => Scatter(detector.OneGivenZero, detector))));
            circuits.Add((model.Limit, detectors.Max(detector => Scatter(detector.ZeroGivenOne, detector))));
        }

        return new ShotAllocation([.. circuits], model.Mitigation?.Gain ?? 1);

        static double Scatter(double error, Detector detector) => error * (1 - error) / Math.Pow(detector.Contrast, 2);
    }
}
