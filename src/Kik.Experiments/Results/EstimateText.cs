using Kik.Analysis;
using Kik.Sources;
using KikLang;

namespace Kik.Experiments;

/// <summary>An estimate in words and tables, for someone who has not read the paper.</summary>
internal static class EstimateText
{
    private const int Digits = 4;

    public static string Describe(EstimateResult point)
    {
        IEnumerable<string?> parts =
        [
            Answer(point),
            "How it converges: order n uses the survival of circuits 0 to n\n" + TextTable.Indented(Convergence(point)),
            point.Exact is { } exact
                ? "Exact values, from the model\n" + TextTable.Indented(Exact(point, exact))
                : null,
            .. point.Sections.Select(section => section.Describe()),
            point.Bounds is { } bounds ? Bounds(bounds) : null,
        ];
        return string.Join("\n\n", parts.OfType<string>());
    }

    public static IEnumerable<(string Column, string Cell)> Summary(EstimateResult point) =>
    [
        ("estimate", Number(point.Infidelity)),
        ("std. error", Number(point.Estimate.StandardError, 3)),
        ("order", $"{point.Estimate.Order}"),
        ("order below", Number(point.Orders.ElementAtOrDefault(point.Estimate.Order - 2)?.Infidelity)),
        ("resummed", Number(point.Estimate.Resummed)),
        ("exact", Number(point.Exact?.Incoherent)),
        ("coherent", Number(point.Exact?.Total - point.Exact?.Incoherent)),
        ("total", Number(point.Exact?.Total)),
        .. point.Sections.SelectMany(section => section.Summary()),
        ("misses through", string.Join(", ", point.MissCauses.Select(cause => cause.Name()))),
    ];

    public static string Legend(EstimateResult point) =>
        "estimate: the incoherent infidelity, which is the part of the error that is noise. It has converged where "
        + "the\norder below agrees. resummed: the same, corrected for readout contrast and strong noise."
        + (point.Exact is null
            ? ""
            : "\nexact, coherent, total: the model's true error from noise, from miscalibration, and from both.");

    /// <summary>How far the estimate lies from the exact value, such as "2.3% above"; null where that is 0.</summary>
    public static string? Deviation(double estimate, double exact) => exact < Estimator.Negligible
        ? null
        : Math.Abs((estimate / exact) - 1) < 1e-4 ? "within 0.01% of"
        : $"{Figures.Percent(Math.Abs((estimate / exact) - 1))} {(estimate >= exact ? "above" : "below")}";

    private static string Number(double? value, int digits = Digits) =>
        value is { } number ? Figures.Decimal(number, digits) : "";

    private static string Answer(EstimateResult point)
    {
        OrderEstimate estimate = point.Estimate;
        IEnumerable<string?> lines =
        [
            "This is the part of the circuit's error that is noise: recalibration cannot remove it.",
            estimate.Interval is { } interval ? $"95% interval: {interval}." : null,
            estimate.ErrorBound > 0
                ? $"The engine's truncations move it by at most {Number(estimate.ErrorBound, 2)}."
                : null,
            point.Warnings.Count switch
            {
                0 => null,
                1 => "Read it with its warning.",
                var count => $"Read it with its {count} warnings.",
            },
        ];
        return $"Incoherent infidelity: {estimate}\n{TextTable.Indented(string.Join('\n', lines.OfType<string>()))}";
    }

    private static string Convergence(EstimateResult point) =>
        TextTable.OfNamedCells(point.Survival.Select((survival, k) =>
        {
            OrderEstimate? order = point.Orders.ElementAtOrDefault(k - 1);
            return (IEnumerable<(string, string)>)
            [
                ("n", $"{k}"),
                ("cycles", point.Stride == 1 ? "" : $"{(long)k * point.Stride}"),
                ("survival", Number(survival, 6)),
                ("estimate", Number(order?.Infidelity)),
                ("std. error", Number(order?.StandardError, 3)),
                ("resummed", Number(order?.Resummed)),
            ];
        }))
        + "\nresummed: the estimate, corrected for readout contrast and strong noise";

    private static string Exact(EstimateResult point, ExactValues exact)
    {
        string causes = point.MissCauses.Count == 0
            ? ""
            : ": " + string.Join(", ", point.MissCauses.Select(cause => cause.Name()));
        double coherent = exact.Total - exact.Incoherent;
        string share = exact.Total < Estimator.Negligible ? ""
            : coherent < -Estimator.Negligible ? "the coherent errors happen to undo some of the noise"
            : $"{Figures.Percent(coherent / exact.Total)} of the total";
        List<string[]> rows =
        [
            [
                "incoherent (noise)", Number(exact.Incoherent),
                Deviation(point.Infidelity, exact.Incoherent) is { } off ? $"the estimate is {off} it{causes}" : "",
            ],
            ["coherent (miscalibration)", Number(coherent), share],
            ["total", Number(exact.Total)],
        ];
        if (exact.FirstOrder is not null)
        {
            rows.Add(["noise to first order", Number(exact.FirstOrder), "what the estimate converges to"]);
        }

        return TextTable.Of(rows);
    }

    private static string Bounds(MethodBounds bounds)
    {
        string sign = bounds.IsUpperBound ? "<=" : "=";
        return $"Strength of the errors: noise a {sign} {Number(bounds.Noise, 3)}, all errors in a cycle b {sign} "
            + $"{Number(bounds.CycleError, 3)}{(bounds.IsUpperBound ? " (upper bounds)" : "")}\n"
            + "  The method is safe up to a = 0.05 and b = 0.1, and usually good well beyond.";
    }
}
