using System.Text.Json;
using Kik.Analysis;
using Kik.Experiments;
using Kik.Sources;

namespace KikLang;

/// <summary>One point of an <c>estimate</c>: the incoherent infidelity, and what it rests on.</summary>
public sealed class EstimateResult : PointResult
{
    internal EstimateResult(Estimation estimation, int stride)
    {
        (Survival, Orders, Estimate, Stride) = (estimation.Survival, estimation.Orders, estimation.Chosen, stride);
        SurvivalErrorBounds = [.. estimation.Data.Readings.Select(reading => reading.ErrorBound)];
        SurvivalStandardErrors = estimation.Data.IsSampled
            ? [.. Enumerable.Range(0, Survival.Count).Select(k => StandardErrorOf(estimation.Data, k))]
            : null;
        Warnings = estimation.Warnings;
    }

    /// <summary>The answer: the estimated incoherent infidelity, at the chosen order.</summary>
    public double Infidelity => Estimate.Infidelity;

    /// <summary>The estimate at the chosen order, with its error bars.</summary>
    public OrderEstimate Estimate { get; }

    /// <summary>The estimates at each order from 1.</summary>
    public IReadOnlyList<OrderEstimate> Orders { get; }

    /// <summary>R_k: the chance that every qubit reads 0 after k · <see cref="Stride"/> cycles.</summary>
    public IReadOnlyList<double> Survival { get; }

    /// <summary>The standard error of each R_k; null where nothing is sampled.</summary>
    public IReadOnlyList<double>? SurvivalStandardErrors { get; }

    /// <summary>How far an engine's truncations can have moved each R_k; 0 without any.</summary>
    public IReadOnlyList<double> SurvivalErrorBounds { get; }

    /// <summary>The cycles between neighbouring circuits.</summary>
    public int Stride { get; }

    /// <summary>
    /// The model's true values; null for hardware, or when they were not asked for or are out of reach.
    /// </summary>
    public ExactValues? Exact { get; internal init; }

    /// <summary>The method's error bounds; null for hardware, or when exact values were not asked for.</summary>
    public MethodBounds? Bounds { get; internal init; }

    /// <summary>
    /// For <c>prepare = cliffords(M)</c>, the values from each Clifford. For <c>cliffords(all)</c>, those from each of
    /// the 6 or 60 states, averaged over the Cliffords that prepare it. Otherwise empty.
    /// </summary>
    public IReadOnlyList<StateEstimate> States => Sections.OfType<StateSection>().FirstOrDefault()?.States ?? [];

    /// <summary>The number of trajectories that were sampled; null on other engines.</summary>
    public long? Runs => Sections.OfType<TrajectorySection>().FirstOrDefault()?.Runs;

    /// <summary>
    /// -⟨Ω1⟩, which the estimate converges to. Trajectories give it also where <see cref="Exact"/> is out of reach.
    /// </summary>
    public double? FirstOrder => Exact?.FirstOrder ?? Sections.OfType<TrajectorySection>().FirstOrDefault()?.FirstOrder;

    /// <summary>Why the estimate is more than 10% off the exact value, largest cause first; else empty.</summary>
    internal IReadOnlyList<MissCause> MissCauses { get; init; } = [];

    /// <summary>What only some kinds of estimate have, such as the values for each prepared state.</summary>
    internal IReadOnlyList<IResultSection> Sections { get; init; } = [];

    internal override string Kind => "estimate";

    internal override string Describe() => EstimateText.Describe(this);

    internal override IEnumerable<(string Column, string Cell)> Summary() => EstimateText.Summary(this);

    internal override string SummaryLegend() => EstimateText.Legend(this);

    private protected override void WriteFields(Utf8JsonWriter json)
    {
        json.WriteNumber("stride", Stride);
        json.WriteNumbers("survival", Survival);
        if (SurvivalStandardErrors is { } errors)
        {
            json.WriteNumbers("survival_stderr", errors);
        }

        if (Engine == KikLang.Engine.Chain)
        {
            json.WriteNumbers("survival_error_bound", SurvivalErrorBounds);
        }

        json.WriteArray("orders", Orders, order => order.WriteJson(json));
        json.WritePropertyName("estimate");
        Estimate.WriteJson(json);
        Exact?.Write(json);
        Bounds?.Write(json);
        foreach (IResultSection section in Sections)
        {
            section.WriteFields(json);
        }
    }

    private static double StandardErrorOf(SurvivalData data, int circuit)
    {
        double[] weights = new double[circuit + 1];
        weights[circuit] = 1;
        return data.UncertaintyOf(weights).StandardError;
    }
}
