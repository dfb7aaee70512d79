using System.Globalization;
using System.Text;
using KikLang;

namespace Kik.Sources;

/// <summary>The one renderer of diagnostics.</summary>
internal static class DiagnosticText
{
    /// <summary>How much of a user's text a message quotes.</summary>
    public const int LongestQuote = 40;

    // Minified JSON and generated circuits have lines of megabytes.
    private const int LongestExcerpt = 110;

    public static string Render(Diagnostic diagnostic)
    {
        string severity = diagnostic.Severity == Severity.Error ? "error" : "warning";
        string place = diagnostic.Span is { } at ? Place(at) : diagnostic.File;
        List<string> lines = [$"{place}: {severity}: {diagnostic.Message} [{diagnostic.Code}]"];
        if (diagnostic.Span is { } span)
        {
            lines.AddRange(Excerpt(span));
        }

        foreach ((SourceSpan label, string text) in diagnostic.Labels)
        {
            lines.Add($"{Place(label)}: note: {text}");
            lines.AddRange(Excerpt(label));
        }

        if (diagnostic.Hint is { } hint)
        {
            lines.Add($"  hint: {hint}");
        }

        return string.Join('\n', lines.Select(WithoutControls));
    }

    /// <summary>Keeps a user's text from moving the cursor or recolouring the terminal.</summary>
    public static string WithoutControls(string text) =>
        text.Any(char.IsControl) ? string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c)) : text;

    /// <summary>A user's text in backticks, cut short where it is long.</summary>
    public static string Quoted(ReadOnlySpan<byte> utf8) => utf8.Length > LongestQuote
        ? $"`{Encoding.UTF8.GetString(utf8[..LongestQuote])}…`"
        : $"`{Encoding.UTF8.GetString(utf8)}`";

    private static string Place(SourceSpan span)
    {
        (int line, int column) = span.Source.Locate(span.Start);
        return $"{span.Source.Path}:{line}:{column}";
    }

    private static string[] Excerpt(SourceSpan span)
    {
        SourceSpan line = span.Source.Line(span.Line);
        int start = Math.Clamp(
            span.Start - (LongestExcerpt / 2), line.Start, Math.Max(line.Start, line.End - LongestExcerpt));
        int end = Math.Min(line.End, start + LongestExcerpt);
        string before = start > line.Start ? "… " : "";
        string after = end < line.End ? " …" : "";
        string number = span.Line.ToString(CultureInfo.InvariantCulture).PadLeft(4);
        string indent = new(' ', before.Length + span.Start - start);
        string carets = new('^', Math.Max(1, Math.Min(span.End, end) - span.Start));
        return
        [
            $"{number} | {before}{span.Source.Text[start..end]}{after}".TrimEnd(),
            $"{new string(' ', number.Length)} | {indent}{carets}",
        ];
    }
}
