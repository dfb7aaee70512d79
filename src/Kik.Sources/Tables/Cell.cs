using KikLang;

namespace Kik.Sources;

/// <summary>One cell of a table, without its quotes and the spaces around it.</summary>
/// <param name="Span">Its place. In a workbook, the line is the sheet's row.</param>
/// <param name="IsStoredNumber">A workbook holds it as a number, so it has a decimal point and no grouping.</param>
internal readonly record struct Cell(SourceSpan Span, bool IsStoredNumber = false)
{
    public ReadOnlySpan<char> Characters => Span.Source.Plain.AsSpan(Span.Start, Span.End - Span.Start);

    public string Text => Characters.ToString().Replace("\"\"", "\"", StringComparison.Ordinal);

    public bool IsEmpty => Span.Start == Span.End;

    /// <summary>The cell as a message names it.</summary>
    public string Description => Characters.Length switch
    {
        0 => "an empty cell",
        > DiagnosticText.LongestQuote => $"`{Characters[..DiagnosticText.LongestQuote]}…`",
        _ => $"`{Text}`",
    };

    /// <summary>The parts between any of the separators, trimmed, less the empty ones.</summary>
    public IReadOnlyList<Cell> Split(string separators)
    {
        List<Cell> parts = [];
        foreach (Range range in Characters.SplitAny(separators.AsSpan()))
        {
            (int offset, int length) = range.GetOffsetAndLength(Characters.Length);
            parts.Add(Slice(offset, length));
        }

        return parts.FindAll(part => !part.IsEmpty);
    }

    /// <summary>Some of its characters, trimmed.</summary>
    public Cell Slice(int offset, int length)
    {
        ReadOnlySpan<char> part = Characters.Slice(offset, length);
        int start = Span.Start + offset + (length - part.TrimStart().Length);
        return this with { Span = Span with { Start = start, End = start + part.Trim().Length } };
    }

    public KikException Refuse(string code, string message, string? hint = null)
    {
        Diagnostic error = Diagnostic.Error(code, Span, message);
        return new KikException(hint is null ? error : error.WithHint(hint));
    }
}
