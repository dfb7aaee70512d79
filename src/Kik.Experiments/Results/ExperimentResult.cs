using System.Text.Json;
using Kik.Experiments;
using Kik.Sources;

namespace KikLang;

/// <summary>One <c>estimate</c> or <c>rb</c> experiment.</summary>
public sealed class ExperimentResult
{
    // A sweep of thousands of points must not bury its table. JSON has every warning.
    private const int MostWarningsShown = 12;

    internal ExperimentResult(string name, IReadOnlyList<PointResult> points) => (Name, Points) = (name, points);

    /// <summary>Its name in the program.</summary>
    public string Name { get; }

    /// <summary>One point for each combination of swept values, and at least one.</summary>
    public IReadOnlyList<PointResult> Points { get; }

    /// <summary>Its table, and then its warnings.</summary>
    public override string ToString() => string.Join('\n', WarningLines().Prepend(Table()));

    internal string Table()
    {
        IEnumerable<string?> facts =
        [
            Name,
            Span(Points.Select(point => point.QubitCount).OfType<int>()),
            Points.Any(point => point.Engine is not null)
                ? string.Join(" and ", Points.Select(point => point.Engine?.Name()).Distinct()) + " engine"
                : null,
            Points is [{ Params.Count: > 0 } only] ? ParamText.Of(only.Params) : null,
        ];
        string body = Points is [var single] ? single.Describe() : SweepTable();
        return $"{TextTable.Plain(string.Join(", ", facts.OfType<string>()))}\n\n{TextTable.Indented(body)}";

        static string? Span(IEnumerable<int> counts) => counts.Distinct().Order().ToArray() switch
        {
            [] => null,
            [var count] => Figures.Counted(count, "qubit"),
            [var least, .., var most] => $"{least} to {most} qubits",
        };
    }

    /// <summary>One line for each warning, which names its points unless it holds for all.</summary>
    internal IEnumerable<string> WarningLines()
    {
        ILookup<string, PointResult> warned = Points
            .SelectMany(point => point.Warnings.Distinct().Select(warning => (warning, point)))
            .ToLookup(found => found.warning, found => found.point);
        IEnumerable<string> lines = warned.Take(MostWarningsShown)
            .Select(points => TextTable.Plain($"warning: {Name}{Where([.. points])}: {points.Key}"));
        int more = warned.Count - MostWarningsShown;
        return more <= 0 ? lines : lines.Append($"warning: {TextTable.Plain(Name)}: {more} more are in the JSON.");
    }

    internal void WriteFields(Utf8JsonWriter json, int threads)
    {
        json.WriteString("name", Name);
        json.WriteString("kind", Points[0].Kind);
        PointsJson.Write(json, Points, threads);
    }

    private string Where(PointResult[] points) => points.Length == Points.Count ? ""
        : points.Length == 1 ? $" at {ParamText.Of(points[0].Params)}"
        : $" at {ParamText.Of(points[0].Params)} and {points.Length - 1} more";

    private string SweepTable() => TextTable.OfNamedCells(Points.Select(point =>
            point.Params.Select(swept => (swept.Key, ParamText.Of(swept.Value))).Concat(point.Summary())))
        + "\n\n" + Points[0].SummaryLegend();
}
