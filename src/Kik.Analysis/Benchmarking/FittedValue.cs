using System.Text.Json;
using Kik.Analysis;
using Kik.Sources;

namespace KikLang;

/// <summary>A value that a fit gave, with its error.</summary>
public sealed class FittedValue
{
    internal FittedValue(double value, double standardError, double freedom)
    {
        (Value, StandardError, Freedom) = (value, standardError, freedom);
        double reach = SurvivalData.Quantile95(freedom) * standardError;
        Interval = new ConfidenceInterval(value - reach, value + reach);
    }

    /// <summary>The best estimate. It is never clipped.</summary>
    public double Value { get; }

    /// <summary>Its standard error, from the draw of sequences and from their shots.</summary>
    public double StandardError { get; }

    /// <summary>Its 95% interval.</summary>
    public ConfidenceInterval Interval { get; }

    /// <summary>The degrees of freedom of the standard error.</summary>
    internal double Freedom { get; }

    /// <summary>The value and its standard error, rounded for reading.</summary>
    public override string ToString()
    {
        double digits = Math.Log10(Math.Abs(Value) / Math.Max(StandardError, double.Epsilon)) + 2.5;
        return $"{Figures.Decimal(Value, (int)Math.Clamp(digits, 3, 9))} ± {Figures.Decimal(StandardError, 2)}";
    }

    internal static void WriteJson(Utf8JsonWriter json, string name, FittedValue? value)
    {
        json.WriteFinite(name, value?.Value);
        json.WriteFinite($"{name}_stderr", value?.StandardError);
        ConfidenceInterval.WriteJson(json, $"{name}_interval", value?.Interval);
    }
}
