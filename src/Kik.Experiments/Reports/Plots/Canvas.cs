using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;

namespace Kik.Experiments.Reports;

/// <summary>What all plots share: size, type, colours, and the way to SVG.</summary>
internal static class Canvas
{
    public const double Width = 460;
    public const double FontSize = 13;

    // Okabe and Ito's palette, which stays distinct under each kind of colour blindness.
    public static OxyColor Blue => OxyColor.FromRgb(0, 114, 178);

    public static OxyColor Vermilion => OxyColor.FromRgb(213, 94, 0);

    public static OxyColor Green => OxyColor.FromRgb(0, 158, 115);

    public static OxyColor Orange => OxyColor.FromRgb(230, 159, 0);

    public static OxyColor Purple => OxyColor.FromRgb(204, 121, 167);

    public static OxyColor Sky => OxyColor.FromRgb(86, 180, 233);

    public static OxyColor Yellow => OxyColor.FromRgb(240, 228, 66);

    public static OxyColor Ink => OxyColor.FromRgb(34, 34, 34);

    public static OxyColor Grey => OxyColor.FromRgb(120, 120, 120);

    public static OxyColor Faint => OxyColor.FromRgb(230, 230, 230);

    public static PlotModel Model(string title) => new()
    {
        Title = Label(title, Width - 110, FontSize + 1),
        TitleFontSize = FontSize + 1,
        TitleFontWeight = FontWeights.Normal,
        Culture = CultureInfo.InvariantCulture,
        DefaultFont = "Arial, Helvetica, Liberation Sans, sans-serif",
        DefaultFontSize = FontSize,
        TextColor = Ink,
        Background = OxyColors.White,
        PlotAreaBorderColor = Grey,
        Padding = new OxyThickness(8, 6, 22, 8),
        Legends =
        {
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.BottomLeft,
                LegendOrientation = LegendOrientation.Horizontal,
                LegendFontSize = FontSize - 1,
                LegendSymbolLength = 24,
                LegendItemSpacing = 14,
                LegendLineSpacing = 4,
                LegendMargin = 2,
                LegendPadding = 5,
            },
        },
    };

    public static T Titled<T>(this T axis, AxisPosition position, string title)
        where T : Axis
    {
        axis.Position = position;
        axis.Title = title == "" ? null : Label(title, 250);
        axis.AxisTitleDistance = position == AxisPosition.Left ? 14 : 8;
        axis.MinorTickSize = 0;
        axis.MajorTickSize = 4;
        axis.TicklineColor = Grey;
        axis.MajorGridlineColor = Faint;
        axis.LabelFormatter ??= value =>
            value.ToString("g10", CultureInfo.InvariantCulture).Replace("e-0", "e-").Replace("e+", "e");
        return axis;
    }

    /// <summary>An axis whose whole numbers stand for names. It labels as many as there is room for.</summary>
    public static LinearAxis Named(IReadOnlyList<string> names, int mostLabels, double labelWidth) => new()
    {
        Minimum = -0.5,
        Maximum = Math.Max(1, names.Count) - 0.5,
        MajorStep = Math.Max(1, Math.Ceiling((double)names.Count / mostLabels)),
        MinorStep = Math.Max(1, names.Count),
        LabelFormatter = value => Label(names.ElementAtOrDefault((int)Math.Round(value)) ?? "", labelWidth),
    };

    /// <summary>
    /// Any text as one line that fits a width, and that OxyPlot will not read as a sub- or superscript.
    /// </summary>
    public static string Label(string text, double width, double fontSize = FontSize)
    {
        const int Longest = 120;
        string plain = Markup.Printable(text).ReplaceLineEndings(" ").Replace("_{", "_ {").Replace("^{", "^ {");
        string label = plain;

        // The end of a name, such as a line number, tells as much as its start.
        for (int kept = Math.Min(Longest, plain.Length) / 2; kept > 0 && WidthOf(label, fontSize) > width; kept--)
        {
            label = Markup.Printable($"{plain[..(kept - 1)]}…{plain[^kept..]}");
        }

        return label;
    }

    /// <summary>About the width of a text in Arial, and rather more than less.</summary>
    public static double WidthOf(string text, double fontSize) => fontSize * text.Sum(letter => letter switch
    {
        'i' or 'j' or 'l' or 'f' or 't' or 'I' or ' ' or '.' or ',' or ':' or '[' or ']' or '/' => 0.28,
        'r' or '(' or ')' or '-' => 0.34,
        'm' or 'w' or 'M' or 'W' or '%' or '@' => 0.92,
        >= 'A' and <= 'Z' or '&' => 0.73,
        < '\u0080' => 0.56,
        < '\u1100' => 0.7,
        _ => 1.0,
    });

    /// <param name="model">The plot.</param>
    /// <param name="height">In pixels.</param>
    /// <param name="description">For readers who cannot see it.</param>
    /// <param name="number">Keeps its ids apart from those of other plots on the page.</param>
    public static string ToSvg(PlotModel model, double height, string description, int number)
    {
        string svg = SvgExporter.ExportToString(model, Width, height, isDocument: false, new Ruler(), true);
        if (model.GetLastPlotException() is { } failure)
        {
            throw new InvalidOperationException("A plot could not be drawn.", failure);
        }

        // OxyPlot's root has no view box, and so cannot shrink to a narrow page.
        string body = svg[(svg.IndexOf('>', svg.IndexOf("<svg", StringComparison.Ordinal)) + 1)..]
            .Replace("<clipPath id=\"", $"<clipPath id=\"plot{number}-")
            .Replace("<g clip-path=\"url(#", $"<g clip-path=\"url(#plot{number}-");
        return FormattableString.Invariant(
            $"""<svg xmlns="http://www.w3.org/2000/svg" width="{Width}" height="{height}" """)
            + FormattableString.Invariant($"viewBox=\"0 0 {Width} {height}\" ")
            + $"role=\"img\">\n  <title>{Markup.Text(description)}</title>{body.ReplaceLineEndings("\n")}\n";
    }

    /// <summary>
    /// Only measures text. OxyPlot's own measure is a quarter too small for SVG, and skips what is not Latin.
    /// </summary>
    private sealed class Ruler : ClippingRenderContext
    {
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
            new(WidthOf(text, fontSize), 0.95 * fontSize);

        public override void DrawLine(
            IList<ScreenPoint> points, OxyColor stroke, double thickness, EdgeRenderingMode edgeRenderingMode,
            double[] dashArray, LineJoin lineJoin) => throw new NotSupportedException();

        public override void DrawPolygon(
            IList<ScreenPoint> points, OxyColor fill, OxyColor stroke, double thickness,
            EdgeRenderingMode edgeRenderingMode, double[] dashArray, LineJoin lineJoin) =>
            throw new NotSupportedException();

        public override void DrawText(
            ScreenPoint p, string text, OxyColor fill, string fontFamily, double fontSize, double fontWeight,
            double rotate, HorizontalAlignment halign, VerticalAlignment valign, OxySize? maxSize) =>
            throw new NotSupportedException();

        protected override void SetClip(OxyRect clippingRectangle) => throw new NotSupportedException();

        protected override void ResetClip() => throw new NotSupportedException();
    }
}

/// <summary>A plot before it is drawn.</summary>
/// <param name="Model">What it shows.</param>
/// <param name="Height">In pixels.</param>
/// <param name="Caption">How to read it.</param>
internal sealed record Drawing(PlotModel Model, double Height, string Caption);
