using Kik.Analysis;
using Kik.Runtime;
using Kik.Runtime.Trajectories;
using Kik.Sources;
using KikLang;

namespace Kik.Experiments;

/// <summary>
/// An estimate from trajectories. Units come in passes over the prepared states: pass 0 gives all that is exact, and
/// each later one more runs, until the error bar is small enough.
/// </summary>
internal sealed class TrajectoryProtocol : Protocol
{
    private const int Stream = -2;
    private const double MostGrowth = 8;

    // An error bar that no estimate needs to get below.
    private const double LeastError = 1e-12;

    private readonly PointJob job;
    private readonly TrajectoryPlan plan;

    public TrajectoryProtocol(PointJob job)
    {
        if (job.Point.Settings.Mitigated && job.Shots is not null)
        {
            throw new EngineLimitException("it draws no whole bit strings, which mitigated readout needs with shots");
        }

        (this.job, plan) = (job, new TrajectoryPlan(job));
        UnitCost = plan.UnitCost;
    }

    public override Cost UnitCost { get; }

    public override bool UsesThreads => true;

    private int Stride => job.Point.Settings.Stride;

    public override int UnitsAfter(IReadOnlyList<byte[]> finished)
    {
        if (finished.Count == 0)
        {
            return plan.UnitsInPass;
        }

        TrajectoryFindings found = new(finished, plan.UnitsInPass);
        long done = (finished.Count / plan.UnitsInPass) - 1;
        long allowed = (plan.MostBatches(found.Circuits) + plan.BatchesInPass - 1) / plan.BatchesInPass;
        double excess = found.IsExact ? 0 : done == 0 ? double.PositiveInfinity : Excess(found);

        // The error falls no faster than 1 / runs, so this does not overshoot. Even rounds keep two cores busy.
        long passes = excess <= 1 ? 0 : Math.Max(1, (long)Math.Ceiling(done * (Math.Min(excess, MostGrowth) - 1)));
        passes += passes * plan.UnitsInPass % 2;
        return (int)Math.Min(Math.Min(passes, allowed - done), Math.Max(1, Limits.SweepPoints / plan.UnitsInPass))
            * plan.UnitsInPass;
    }

    public override byte[] Run(int unit, RunContext context)
    {
        (int pass, int part) = Math.DivRem(unit, plan.UnitsInPass);
        int[] states = [.. plan.StatesOf(part)];
        RunContext each = states.Length == 1 ? context : context with { Progress = null };
        return pass == 0
            ? TrajectoryFindings.Payload(
                [.. states.Select(state => Start(state, each with { Progress = null }))],
                unit == 0 && job.Options.Exact ? job.Bounds(context) : null)
            : TrajectoryFindings.Payload([.. states.Select(state => Sample(state, pass - 1, each))]);
    }

    public override PointResult Conclude(IReadOnlyList<byte[]> finished)
    {
        TrajectoryFindings found = new(finished, plan.UnitsInPass);
        ShotSampler shots = new(job, job.Shots * plan.States);
        SurvivalData[] states =
            found.Data((state, k, value) => shots.Read(new Survival(new Bounded(value, 0)), state, k));
        SurvivalData mean = Mean(states, plan.Preparations is not { IsWholeGroup: false });
        Estimation estimation =
            Estimator.Estimate(mean.UpTo(Estimator.Estimate(mean, Stride, job.Order).Chosen.Order), Stride, job.Order);
        OrderEstimate chosen = estimation.Chosen;
        ExactValues? exact = found.Exact is { } all ? StateSection.Mean(all) : null;
        (MissCause[] Causes, string Warning)? miss =
            exact is not null && Miss.Occurs(chosen, exact) ? Dissect(chosen.Order).Explain(chosen, exact) : null;
        double? firstOrder = exact is null ? found.FirstOrder : null;
        string?[] warnings = [miss?.Warning, FirstOrderWarning(chosen, firstOrder), PrecisionWarning(found)];
        return new EstimateResult(estimation, Stride)
        {
            Exact = exact,
            Bounds = found.Bounds,
            MissCauses = miss?.Causes ?? [],
            Sections =
            [
                .. plan.Preparations is null
                    ? (IResultSection[])[]
                    : [new StateSection(states, found.Exact, plan.Preparations, Stride, chosen.Order)],
                new TrajectorySection(found.Runs, firstOrder),
            ],
            Warnings = [.. estimation.Warnings, .. warnings.OfType<string>()],
        };
    }

    private static SurvivalData Mean(SurvivalData[] states, bool wholeGroup) =>
        states is [var only] && wholeGroup ? only : SurvivalData.Average(states, wholeGroup);

    private static string? FirstOrderWarning(OrderEstimate estimate, double? firstOrder) =>
        firstOrder is { } value
        && Math.Abs(estimate.Infidelity - value) > (Miss.Tolerated * value) + (2 * (estimate.StandardError ?? 0))
        && EstimateText.Deviation(estimate.Infidelity, value) is { } off
            ? $"The estimate is {off} {Figures.Decimal(value)}, the noise to first order, which it should converge to. "
                + "The order is too low for errors of this size, or errors of preparation and readout or replayed "
                + "gates bias it."
            : null;

    private TrajectoryStart Start(int state, RunContext context)
    {
        Strata strata = plan.PathOf(state, context).Strata;
        try
        {
            if (!job.Options.Exact)
            {
                return new TrajectoryStart(strata, null, null);
            }

            if (plan.IsDenseQuick(context.Memory))
            {
                return new TrajectoryStart(strata, plan.OnDense(state).Exact(context), null);
            }

            FidelityJob noise = new(job.QubitCount, job.Point.Lower(plan.PreparationOf(state)), job.Target);
            return new TrajectoryStart(strata, null, FirstOrder.Of(noise, context));
        }
        catch (EngineLimitException)
        {
            return new TrajectoryStart(strata, null, null);
        }
    }

    private Tally Sample(int state, long pass, RunContext context)
    {
        MainPath path = plan.PathOf(state, context);
        int circuits = path.Strata.Circuits;
        long first = pass * plan.BatchesInPass;
        return path.Run(
            path.Strata.Quotas(Weights.OfInfidelity(circuits - 1, Stride), plan.BatchSize(circuits)),
            first,
            (int)Math.Min(plan.BatchesInPass, plan.MostBatches(circuits) - first),
            job.Random.Fork(Stream).Fork(state),
            context);
    }

    // More runs shrink neither shot noise nor the error of drawing states, so both are left out here.
    private Estimation OfRunsAlone(TrajectoryFindings found) => Estimator.Estimate(
        Mean(found.Data((_, _, value) => Reading.Exact(value)), wholeGroup: true), Stride, job.Order);

    /// <summary>The error bar over the one wanted; 0 where no order converges, which runs cannot mend.</summary>
    private double Excess(TrajectoryFindings found)
    {
        Estimation estimation = OfRunsAlone(found);
        double wanted = Math.Max(job.Options.Precision * Math.Abs(estimation.Chosen.Infidelity), LeastError);
        return job.Order is null && estimation is { Converged: false, Chosen.Order: Estimator.HighestAutomaticOrder }
            ? 0
            : (estimation.Chosen.StandardError ?? 0) / wanted;
    }

    private string? PrecisionWarning(TrajectoryFindings found) => Excess(found) <= 1
        ? null
        : $"The trajectories stopped at {found.Runs} runs with a standard error of "
            + $"{Figures.Decimal(OfRunsAlone(found).Chosen.StandardError ?? 0, 2)}, short of the precision of "
            + $"{Figures.Decimal(100 * job.Options.Precision, 2)}%. Raise `--max-runs`, or ask for less `--precision`.";

    // Only where the dense engine is quick.
    private Miss Dissect(int order)
    {
        RunContext context = new();
        Miss[] misses = [.. Enumerable.Range(0, plan.States).Select(plan.OnDense)
            .Select(state => state.Dissect([.. state.Survivals(order, null, context)], order, context))];
        return new Miss(
            misses.Average(miss => miss.Unsampled),
            misses.Average(miss => miss.WithoutSpam),
            misses.Average(miss => miss.WithPulseInverse));
    }
}
