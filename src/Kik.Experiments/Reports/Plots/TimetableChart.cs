using Kik.Compiler;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Kik.Experiments.Reports;

/// <summary>
/// Timetables as one row for each qubit. Large ones are drawn on a coarse grid, which bounds their size.
/// </summary>
internal sealed class TimetableChart
{
    private const int MostBoxes = 400;
    private const int GridRows = 32;
    private const int GridColumns = 64;
    private const double AreaWidth = 360;

    // Light enough for dark labels, and apart in lightness too.
    private static readonly OxyColor[] Fills = [Canvas.Sky, Canvas.Orange, Canvas.Yellow, Canvas.Green, Canvas.Purple];

    private readonly IReadOnlyList<string> qubits;
    private readonly bool hasTime;
    private readonly double length, scale;
    private readonly string unit;
    private readonly string[] names;

    /// <summary>Takes its colours and its scale from <paramref name="first"/>, so that K and K_I match.</summary>
    public TimetableChart(Timetable first, IReadOnlyList<string> qubits, bool inSeconds)
    {
        (this.qubits, hasTime) = (qubits, first.Duration > 0);
        length = Math.Max(hasTime ? first.Duration : 1, Boxes(first).Select(box => box.To).DefaultIfEmpty().Max());
        (scale, unit) = !hasTime ? (1, "layer: nothing takes time")
            : !inSeconds ? (1, "time")
            : length < 2e-6 ? (1e9, "time (ns)")
            : length < 2e-3 ? (1e6, "time (µs)")
            : length < 2 ? (1e3, "time (ms)")
            : (1, "time (s)");
        names =
        [
            .. Boxes(first).Where(box => box.To > box.From)
                .AggregateBy(box => box.Name, 0.0, (time, box) => time + box.To - box.From)
                .OrderByDescending(total => total.Value).Select(total => total.Key),
        ];
    }

    public Drawing Draw(Timetable timetable, string title, string caption)
    {
        PlotModel model = Canvas.Model(title);
        double rowHeight = Math.Min(28, 340.0 / qubits.Count);
        LinearAxis time =
            new() { Minimum = -0.015 * length * scale, Maximum = 1.015 * length * scale, IntervalLength = 70 };
        time.MinimumMajorStep = hasTime ? 0 : 1;
        LinearAxis rows = Canvas.Named(qubits, 20, 60);
        (rows.StartPosition, rows.EndPosition) = (1, 0);
        model.Axes.Add(time.Titled(AxisPosition.Bottom, unit));
        model.Axes.Add(rows.Titled(AxisPosition.Left, ""));
        bool isCoarse = Boxes(timetable).SelectMany(box => box.Qubits).Skip(MostBoxes).Any() || rowHeight < 5;
        RectangleBarSeries[] series =
        [
            .. names.Take(Fills.Length).Select((name, kind) => new RectangleBarSeries
            {
                Title = kind == Fills.Length - 1 && names.Length > Fills.Length ? "others" : Canvas.Label(name, 90),
                FillColor = Fills[kind],
                StrokeColor = Canvas.Grey,
                StrokeThickness = isCoarse ? 0 : 0.6,
                LabelFormatString = null,
            }),
        ];
        Array.ForEach(series, model.Series.Add);
        if (isCoarse)
        {
            Rasterise(timetable, series);
            caption +=
                " It is too large to show gate by gate: each cell has the colour of the longest kind of gate in it.";
        }
        else
        {
            Detail(timetable, series, model, rowHeight);
        }

        return new Drawing(model, Math.Round(130 + (rowHeight * qubits.Count)), caption);
    }

    private int KindOf(Box box) =>
        Array.IndexOf(names, box.Name, 0, Math.Min(names.Length, Fills.Length)) is >= 0 and var kind
            ? kind
            : Math.Min(names.Length, Fills.Length) - 1;

    private void Detail(Timetable timetable, RectangleBarSeries[] series, PlotModel model, double rowHeight)
    {
        const double Half = 0.34;
        LineSeries ties = new() { Color = Canvas.Ink, StrokeThickness = 1 };
        LineSeries instants = new()
        {
            LineStyle = LineStyle.None,
            Color = OxyColors.Transparent,
            MarkerType = MarkerType.Diamond,
            MarkerFill = Canvas.Ink,
            MarkerSize = Math.Min(3, rowHeight / 3),
        };
        foreach (Box box in Boxes(timetable))
        {
            double middle = scale * (box.From + box.To) / 2;
            bool isInstant = box.To == box.From;
            if (box.Qubits.Length > 1)
            {
                ties.Points.AddRange(
                    [new(middle, box.Qubits.Min()), new(middle, box.Qubits.Max()), DataPoint.Undefined]);
            }

            foreach (int qubit in box.Qubits)
            {
                if (isInstant)
                {
                    instants.Title = "instant";
                    instants.Points.Add(new DataPoint(middle, qubit));
                    continue;
                }

                series[KindOf(box)].Items.Add(
                    new RectangleBarItem(scale * box.From, qubit - Half, scale * box.To, qubit + Half));
                string label = Canvas.Label(box.Name, 120, 11) + (box.IsInverted ? "†" : "");
                if (rowHeight >= 18 && Canvas.WidthOf(label, 11) + 8 < AreaWidth * (box.To - box.From) / length)
                {
                    model.Annotations.Add(new TextAnnotation
                    {
                        Text = label,
                        TextPosition = new DataPoint(middle, qubit),
                        Offset = new ScreenVector(0, -2),
                        TextVerticalAlignment = VerticalAlignment.Middle,
                        StrokeThickness = 0,
                        FontSize = 11,
                    });
                }
            }
        }

        model.Series.Insert(0, ties);
        model.Series.Add(instants);
    }

    private void Rasterise(Timetable timetable, RectangleBarSeries[] series)
    {
        int band = (qubits.Count + GridRows - 1) / GridRows;
        double[] busy = new double[GridRows * GridColumns * Fills.Length];
        double cell = length / GridColumns;
        foreach (Box box in Boxes(timetable).Where(box => box.To > box.From))
        {
            int kind = KindOf(box);
            for (int column = (int)(box.From / cell); column < GridColumns && column * cell < box.To; column++)
            {
                double overlap = Math.Min(box.To, (column + 1) * cell) - Math.Max(box.From, column * cell);
                foreach (int qubit in box.Qubits)
                {
                    busy[((((qubit / band) * GridColumns) + column) * Fills.Length) + kind] += overlap;
                }
            }
        }

        for (int row = 0; row * band < qubits.Count; row++)
        {
            for (int from = 0, to = 1; to <= GridColumns; to++)
            {
                if (to < GridColumns && Longest(row, to) == Longest(row, from))
                {
                    continue;
                }

                series.ElementAtOrDefault(Longest(row, from))?.Items.Add(new RectangleBarItem(
                    scale * from * cell, (row * band) - 0.5, scale * to * cell,
                    Math.Min(qubits.Count, (row + 1) * band) - 0.5));
                from = to;
            }
        }

        int Longest(int row, int column)
        {
            double[] times = busy.AsSpan(((row * GridColumns) + column) * Fills.Length, Fills.Length).ToArray();
            return times.Max() > 1e-9 * cell ? Array.IndexOf(times, times.Max()) : -1;
        }
    }

    /// <summary>The outermost operations. Where none takes time, each takes one layer instead.</summary>
    private IEnumerable<Box> Boxes(Timetable timetable)
    {
        double[] free = new double[qubits.Count];
        return Within(timetable, 0);

        IEnumerable<Box> Within(Timetable part, double offset) =>
            part.Entries.SelectMany(entry => Of(entry.Operation, offset + entry.Start, entry.Duration));

        IEnumerable<Box> Of(Operation operation, double start, double duration) => operation switch
        {
            { Kind: EntryKind.Block } => Within(operation.Body, start),
            { Kind: EntryKind.Barrier } or { Qubits: [] } => [],
            _ when hasTime =>
                [new Box(operation.Name, operation.IsInverted, operation.Qubits, start, start + duration)],
            _ => [Layered(operation)],
        };

        Box Layered(Operation operation)
        {
            double layer = operation.Qubits.Max(qubit => free[qubit]);
            Array.ForEach(operation.Qubits, qubit => free[qubit] = layer + 1);
            return new Box(operation.Name, operation.IsInverted, operation.Qubits, layer + 0.08, layer + 0.92);
        }
    }

    private readonly record struct Box(string Name, bool IsInverted, int[] Qubits, double From, double To);
}
