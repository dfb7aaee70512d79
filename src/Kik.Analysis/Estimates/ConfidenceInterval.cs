using System.Text.Json;
using Kik.Sources;

namespace KikLang;

/// <summary>A 95% confidence interval. It need not be centred on its estimate.</summary>
public sealed class ConfidenceInterval
{
    internal ConfidenceInterval(double low, double high) => (Low, High) = (low, high);

    /// <summary>The lower end.</summary>
    public double Low { get; }

    /// <summary>The upper end.</summary>
    public double High { get; }

    /// <summary>Whether a value lies between the ends.</summary>
    public bool Contains(double value) => Low <= value && value <= High;

    /// <summary>The ends, rounded for reading.</summary>
    public override string ToString()
    {
        double sizeInWidths = Math.Max(Math.Abs(Low), Math.Abs(High)) / Math.Max(High - Low, double.Epsilon);
        int digits = (int)Math.Clamp(Math.Log10(sizeInWidths) + 2.5, 3, 10);
        return $"{Figures.Decimal(Low, digits)} to {Figures.Decimal(High, digits)}";
    }

    internal static void WriteJson(Utf8JsonWriter json, string name, ConfidenceInterval? interval)
    {
        if (interval is null)
        {
            json.WriteNull(name);
        }
        else
        {
            json.WriteNumbers(name, [interval.Low, interval.High]);
        }
    }
}
