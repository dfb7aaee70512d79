using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Kik.Experiments.Reports;

/// <summary>A value, and its standard error where it has one.</summary>
internal readonly record struct Mark(double X, double Y, double Error)
{
    public static Mark? Of(double x, double? y, double? error = null) =>
        y is { } value ? new Mark(x, value, error ?? 0) : null;
}

/// <summary>How a series looks. Those that share a plot differ in marker or dash, and never in colour alone.</summary>
internal readonly record struct Look(OxyColor Colour, MarkerType Marker, LineStyle Line, bool IsHollow = false);

/// <summary>Series of values against one number or name.</summary>
internal sealed class Chart(string title, string across, string up)
{
    private const int MostMarkers = 40;
    private const int MostInLine = 400;
    private const int MostScattered = 500;

    private readonly List<(string? Label, Look Look, Mark[] Marks)> series = [];

    /// <summary>Whether only whole numbers make sense across.</summary>
    public bool Counts { get; init; }

    /// <summary>The names that 0, 1, … stand for across, if any.</summary>
    public IReadOnlyList<string>? Names { get; init; }

    /// <summary>Whether the axes turn logarithmic where the values across are spread over decades.</summary>
    public bool MayBeLogarithmic { get; init; }

    /// <summary>So many of the items, evenly spread, with the first and the last.</summary>
    public static T[] Spread<T>(IReadOnlyList<T> items, int most) => items.Count <= most
        ? [.. items]
        : [.. Enumerable.Range(0, most).Select(i => items[(int)((long)i * (items.Count - 1) / (most - 1))])];

    /// <summary>Adds a series, unless it is empty. Without a label it stays out of the legend.</summary>
    public Chart With(string? label, Look look, IEnumerable<Mark?> marks)
    {
        Mark[] finite = [.. marks.OfType<Mark>().Where(mark => double.IsFinite(mark.X + mark.Y + mark.Error))
            .OrderBy(mark => mark.X)];
        if (finite.Length > 0)
        {
            series.Add((label, look, finite));
        }

        return this;
    }

    public Drawing Draw(string caption)
    {
        PlotModel model = Canvas.Model(title);
        Mark[] all = [.. series.SelectMany(each => each.Marks).DefaultIfEmpty()];
        double[] xs = [.. all.Select(mark => mark.X).Order()];
        double[] ys = [.. all.SelectMany(mark => new[] { mark.Y - mark.Error, mark.Y + mark.Error }).Order()];
        bool logarithmic =
            MayBeLogarithmic && Names is null && SpansDecades(xs) && xs[(xs.Length - 1) / 2] < xs[^1] / 5;
        Axis vertical = Over(ys, logarithmic && SpansDecades(ys), 0.07, 42);
        vertical.MajorGridlineStyle = LineStyle.Solid;
        Axis horizontal = Names is null ? Over(xs, logarithmic, 0.04, 75) : Canvas.Named(Names, 5, 64);
        horizontal.MinimumMajorStep = Counts ? 1 : 0;
        model.Axes.Add(horizontal.Titled(AxisPosition.Bottom, across));
        model.Axes.Add(vertical.Titled(AxisPosition.Left, up));
        foreach ((string? label, Look look, Mark[] marks) in series)
        {
            Add(model, label, look, marks);
        }

        bool hasBars = all.Any(mark => mark.Error > 0);
        return new Drawing(model, 350, hasBars ? $"{caption} Bars are one standard error each way." : caption);
    }

    private static bool SpansDecades(double[] sorted) => sorted[0] > 0 && sorted[^1] >= 100 * sorted[0];

    private static Axis Over(double[] sorted, bool logarithmic, double margin, double tickSpacing)
    {
        (double low, double high) = (sorted[0], sorted[^1]);
        if (logarithmic)
        {
            double factor = Math.Pow(high / low, margin);
            (low, high) = (low / factor, high * factor);
            return new LogarithmicAxis { Minimum = low, Maximum = high, IntervalLength = tickSpacing };
        }

        // Values that differ only by rounding must look equal.
        double size = Math.Max(Math.Abs(low), Math.Abs(high));
        double room = high - low > 1e-8 * size ? margin * (high - low) : size > 0 ? size / 10 : 1;
        return new LinearAxis { Minimum = low - room, Maximum = high + room, IntervalLength = tickSpacing };
    }

    private static void Add(PlotModel model, string? label, Look look, Mark[] marks)
    {
        bool isScatter = look.Line == LineStyle.None, isDense = marks.Length > MostMarkers;
        Mark[] marked = Spread(marks, isScatter ? MostScattered : isDense ? 12 : MostMarkers);
        ScatterErrorSeries bars =
            new() { MarkerType = MarkerType.None, ErrorBarColor = look.Colour, ErrorBarStopWidth = 3 };

        // OxyPlot takes the length of the whole bar.
        bars.Points.AddRange(Spread(marked, MostMarkers).Where(mark => mark.Error > 0)
            .Select(mark => new ScatterErrorPoint(mark.X, mark.Y, double.NaN, 2 * mark.Error)));
        model.Series.Add(bars);
        if (isDense && !isScatter)
        {
            model.Series.Add(Line(null, look with { Marker = MarkerType.None }, Outline(marks), 0));
            model.Series.Add(Line(null, look with { Line = LineStyle.None }, marked, 4));
            model.Series.Add(Line(label, look, [], 4));
        }
        else
        {
            model.Series.Add(Line(label, look, marked, isDense ? 2.5 : 4));
        }
    }

    /// <summary>Fewer points that keep every peak and trough.</summary>
    private static Mark[] Outline(Mark[] marks) => marks.Length <= MostInLine
        ? marks
        : [
            .. marks.Chunk(((2 * marks.Length) / MostInLine) + 1)
                .SelectMany(chunk => new[] { chunk.MinBy(mark => mark.Y), chunk.MaxBy(mark => mark.Y) })
                .Append(marks[0]).Append(marks[^1]).OrderBy(mark => mark.X),
        ];

    private static LineSeries Line(string? label, Look look, Mark[] marks, double markerSize)
    {
        LineSeries line = new()
        {
            Title = label is null ? null : Canvas.Label(label, 300),
            Color = look.Line == LineStyle.None ? OxyColors.Transparent : look.Colour,
            Dashes = look.Line switch { LineStyle.Dash => [8, 4], LineStyle.Dot => [2, 3], _ => null },
            LineStyle = look.Line,
            StrokeThickness = 1.6,
            MarkerType = look.Marker,
            MarkerSize = look is { IsHollow: true, Marker: MarkerType.Diamond } ? 1.5 * markerSize : markerSize,
            MarkerFill = look.IsHollow ? OxyColors.Transparent : look.Colour,
            MarkerStroke = look.Colour,
            MarkerStrokeThickness = look.IsHollow ? 1.4 : 0,
            EdgeRenderingMode = EdgeRenderingMode.PreferGeometricAccuracy,
        };
        line.Points.AddRange(marks.Select(mark => new DataPoint(mark.X, mark.Y)));
        return line;
    }
}
