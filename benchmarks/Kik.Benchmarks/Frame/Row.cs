using Kik.Sources;

namespace Kik.Benchmarks;

/// <summary>A quantity, and how it is printed.</summary>
internal readonly record struct Figure(double Value, string Text)
{
    public static Figure Seconds(double seconds) => new(seconds, seconds switch
    {
        < 1e-6 => $"{Figures.Decimal(seconds * 1e9)} ns",
        < 1e-3 => $"{Figures.Decimal(seconds * 1e6)} µs",
        < 1 => $"{Figures.Decimal(seconds * 1e3)} ms",
        _ => $"{Figures.Decimal(seconds)} s",
    });

    public static Figure Bytes(double bytes) => new(bytes, Figures.Bytes(bytes));

    public static Figure Of(double value, string unit) => new(value, $"{Figures.Decimal(value)} {unit}".TrimEnd());

    /// <summary>The same with a few words on what it is.</summary>
    public Figure For(string what) => this with { Text = $"{Text} ({what})" };
}

/// <summary>One line of a table: a figure of ours against a baseline, where less is better.</summary>
/// <param name="Work">What was run.</param>
/// <param name="Measured">What it took.</param>
/// <param name="Baseline">What it is held against: measured in the same run, or a stated limit.</param>
/// <param name="Target">The least ratio of baseline to measured that is wanted, if any: 1 for a limit.</param>
internal sealed record Row(string Work, Figure Measured, Figure? Baseline = null, double? Target = null)
{
    public const string Header =
        "| Work | Measured | Baseline | Baseline ÷ measured | Target |\n|---|---|---|---|---|";

    public double? Ratio => Baseline?.Value / Measured.Value;

    public bool IsMet => Target is null || Ratio >= Target;

    public string ToMarkdown()
    {
        string ratio = Ratio is { } value ? Figures.Decimal(value) : "";
        string target = Target is { } least ? $"≥ {Figures.Decimal(least, 2)}: {(IsMet ? "met" : "**missed**")}" : "";
        return $"| {Work} | {Measured.Text} | {Baseline?.Text} | {ratio} | {target} |";
    }
}
