using Kik.Sources;

namespace Kik.Analysis;

/// <summary>The estimate from one round alone. Its error is that of its own shots.</summary>
internal sealed record RoundEstimate(long Round, double Infidelity, double StandardError);

/// <summary>The estimate of a measured point: its rounds pooled, its readout mitigated, its states averaged.</summary>
internal sealed class MeasuredSurvival
{
    private const int MostRoundsListed = 1000;
    private const int GatesNamed = 6;

    private readonly MeasuredPoint point;
    private readonly ReadoutMitigation? mitigation;

    /// <param name="point">Each state must have every circuit up to the last.</param>
    /// <param name="order">In place of the point's own.</param>
    /// <param name="isRaw">Whether to leave the point's calibrations unused.</param>
    public MeasuredSurvival(MeasuredPoint point, int? order = null, bool isRaw = false)
    {
        this.point = point;
        CircuitRun[] runs = [.. point.Runs.Where(run => run.Role == CircuitRole.Cycles)];
        long last = runs.Max(run => run.Size);
        order ??= point.Settings.Order;
        if (order > last)
        {
            throw point.Place.Refusal(
                "order-too-high", $"order {order} needs the circuits 0 to {order}, but these end at {last}",
                $"Ask for order {last} or lower, or measure more circuits.");
        }

        mitigation = point.Settings.IsMitigated && !isRaw
            ? ReadoutMitigation.Calibrated(
                Calibration(CircuitRole.Zeros), Calibration(CircuitRole.Ones), NameOf, point.Place)
            : null;
        States = [.. Readings(runs).Select(state => SurvivalData.Of(state))];
        SurvivalData data =
            point.Settings.Cliffords == 0 ? States[0] : SurvivalData.Average(States, point.Settings.IsWholeGroup);
        Estimation = Estimator.Estimate(data, point.Settings.Stride, order);
        Drift = DriftCheck.Of(point.Runs);
        Rounds = Drift?.Rounds <= MostRoundsListed
            ? [.. runs.GroupBy(run => run.Round).OrderBy(round => round.Key).Select(EstimateOf).OfType<RoundEstimate>()]
            : [];
    }

    public Estimation Estimation { get; }

    /// <summary>The survivals from each prepared state.</summary>
    public IReadOnlyList<SurvivalData> States { get; }

    /// <summary>Null where no circuit ran twice.</summary>
    public DriftCheck? Drift { get; }

    /// <summary>Those that have all the circuits of the chosen order.</summary>
    public IReadOnlyList<RoundEstimate> Rounds { get; }

    public IReadOnlyList<Detector> Detectors => mitigation?.Detectors ?? [];

    public IReadOnlyList<string> Warnings =>
        [.. point.Warnings, .. Replayed(), .. Drift?.Warnings(Spread()) ?? [], .. Estimation.Warnings];

    /// <summary>The range of the rounds' estimates, as a sentence; null without two of them.</summary>
    public string? Spread() => Rounds.Count < 2 ? null
        : $"Round by round, the estimate runs from {Figures.Decimal(Rounds.Min(round => round.Infidelity))} to "
            + $"{Figures.Decimal(Rounds.Max(round => round.Infidelity))}, with a standard error near "
            + $"{Figures.Decimal(Rounds.Average(round => round.StandardError), 2)} each.";

    private static ShotTable Pool(IEnumerable<CircuitRun> runs)
    {
        ShotTable[] tables = [.. runs.Select(run => run.Table!)];
        if (tables is [var only])
        {
            return only;
        }

        ShotTable pooled = new(tables[0].Width);
        Array.ForEach(tables, pooled.Append);
        return pooled;
    }

    private string NameOf(int bit) => $"{point.Settings.Qubits[bit].Physical} (`{point.Settings.Qubits[bit].Name}`)";

    private ShotTable Calibration(CircuitRole role) => Pool(point.Runs.Where(run => run.Role == role));

    private Reading[][] Readings(IEnumerable<CircuitRun> runs) =>
    [
        .. runs.GroupBy(run => run.Draw).OrderBy(state => state.Key).Select(state =>
            state.GroupBy(run => run.Size).OrderBy(circuit => circuit.Key).Select(Read).ToArray()),
    ];

    private Reading Read(IEnumerable<CircuitRun> runs) =>
        mitigation?.Read(Pool(runs)) ?? Reading.Counted(runs.Sum(run => run.Shots), runs.Sum(run => run.Survived));

    private RoundEstimate? EstimateOf(IGrouping<long, CircuitRun> round)
    {
        int order = Estimation.Chosen.Order;
        Reading[][] states = Readings(round.Where(run => run.Size <= order));
        if (states.Length == 0 || Array.Exists(states, state => state.Length <= order))
        {
            return null;
        }

        double[] weights = Weights.OfInfidelity(order, point.Settings.Stride);
        double variance = states.Sum(state => weights.Select((weight, k) => weight * weight * state[k].Variance).Sum());
        return new RoundEstimate(
            round.Key,
            states.Average(state => Weights.Apply(weights, Array.ConvertAll(state, reading => reading.Value))),
            Math.Sqrt(variance) / states.Length);
    }

    private IEnumerable<string> Replayed()
    {
        string[] gates =
            [.. point.Settings.Gates.Where(gate => gate.IsReplayed).Select(gate => $"`{gate.Name}`").Distinct()];
        if (gates.Length > 0)
        {
            string others = gates.Length > GatesNamed ? $" and {gates.Length - GatesNamed} more" : "";
            yield return $"The inverse replayed {string.Join(", ", gates.Take(GatesNamed))}{others} in place of "
                + "inverting the pulses, which can bias the estimate either way by more than its error bar. To see how "
                + "far, simulate a model of the device with `inversion = gates`.";
        }
    }
}
