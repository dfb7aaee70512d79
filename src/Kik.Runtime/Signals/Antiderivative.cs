namespace Kik.Runtime;

/// <summary>A signal's running integral, as a Chebyshev series on each of the signal's panels.</summary>
internal sealed class Antiderivative
{
    public const int Degree = 28;

    private readonly List<Panel> panels;
    private readonly List<double> switches;
    private readonly double[] starts;
    private readonly double[][] series;

    public Antiderivative(Signal integrand, List<Panel> panels, List<double> switches)
    {
        (Integrand, this.panels, this.switches) = (integrand, panels, switches);
        starts = [.. panels.Select(panel => panel.From)];
        series = new double[panels.Count][];
        double total = 0;
        for (int i = 0; i < series.Length; i++)
        {
            series[i] = Integrate(integrand, panels[i]);
            series[i][0] = total - Sum(series[i], -1);
            total = Sum(series[i], 1);
            Scale = Math.Max(Scale, Math.Abs(total));
        }
    }

    public Signal Integrand { get; }

    /// <summary>About the largest value.</summary>
    public double Scale { get; }

    /// <summary>One definite integral; NaN if it does not exist.</summary>
    public static double Between(Signal integrand, double from, double to)
    {
        if (from == to || !double.IsFinite(to - from))
        {
            return from == to ? 0 : double.NaN;
        }

        try
        {
            Panel range = new(Math.Min(from, to), Math.Max(from, to));
            SignalResolver resolver = new();
            Signal prepared = resolver.Prepare(integrand, range);
            double area = resolver.Resolve(prepared, range).Sum(panel => GaussRule.Fine.Integrate(prepared.At, panel));
            return from < to ? area : -area;
        }
        catch (SignalException)
        {
            return double.NaN;
        }
    }

    public double At(double end)
    {
        int found = Array.BinarySearch(starts, end);
        int index = Math.Max(found < 0 ? ~found - 1 : found, 0);
        return Sum(series[index], Math.Clamp(2 * (end - panels[index].Centre) / panels[index].Width, -1, 1));
    }

    /// <summary>How many jumps and kinks of the integrand lie before <paramref name="end"/>.</summary>
    public double SwitchesBefore(double end)
    {
        int found = switches.BinarySearch(end);
        return found < 0 ? ~found : found;
    }

    private static double[] Integrate(Signal integrand, Panel panel)
    {
        Span<double> slope = stackalloc double[Degree + 2];
        for (int node = 0; node < Degree; node++)
        {
            double x = Math.Cos(Math.PI * (node + 0.5) / Degree);
            double value = integrand.At(panel.Inside(panel.At((x + 1) / 2))) * 2 / Degree;
            (double polynomial, double next) = (1, x);
            for (int k = 0; k < Degree; k++)
            {
                slope[k] += value * polynomial;
                (polynomial, next) = (next, (2 * x * next) - polynomial);
            }
        }

        double[] coefficients = new double[Degree + 1];
        for (int k = 1; k <= Degree; k++)
        {
            coefficients[k] = panel.Width * (slope[k - 1] - slope[k + 1]) / (4 * k);
        }

        return coefficients;
    }

    // Clenshaw's recurrence.
    private static double Sum(double[] coefficients, double x)
    {
        (double current, double previous) = (0, 0);
        for (int k = Degree; k > 0; k--)
        {
            (current, previous) = (coefficients[k] + (2 * x * current) - previous, current);
        }

        return coefficients[0] + (x * current) - previous;
    }
}
