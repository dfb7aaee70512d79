using System.Collections.Immutable;
using Kik.Sources;

namespace KikLang;

/// <summary>How serious a <see cref="Diagnostic"/> is.</summary>
public enum Severity
{
    /// <summary>The input is refused.</summary>
    Error,

    /// <summary>The input is taken, but may not mean what its author expects.</summary>
    Warning,
}

/// <summary>A remark on an input: where, what was needed, what was found, and a way out.</summary>
public sealed class Diagnostic
{
    private Diagnostic(
        Severity severity, string code, string file, SourceSpan? span, string message, string? hint = null,
        ImmutableList<(SourceSpan, string)>? labels = null)
    {
        (Severity, Code, File, Span, Message, Hint) = (severity, code, file, span, message, hint);
        Labels = labels ?? [];
    }

    /// <summary>Whether the input is refused.</summary>
    public Severity Severity { get; }

    /// <summary>A stable name for the kind of mistake, such as <c>unknown-name</c>.</summary>
    public string Code { get; }

    /// <summary>The file, as its path was given.</summary>
    public string File { get; }

    /// <summary>The line, counted from 1; null when the remark is about the whole file.</summary>
    public int? Line => Span?.Line;

    /// <summary>The column, counted from 1; null when the remark is about the whole file.</summary>
    public int? Column => Span?.Source.Locate(Span.Value.Start).Column;

    /// <summary>What was needed and what was found.</summary>
    public string Message { get; }

    /// <summary>What to try.</summary>
    public string? Hint { get; }

    internal SourceSpan? Span { get; }

    /// <summary>Other places that help to explain it, such as the call that led here.</summary>
    internal ImmutableList<(SourceSpan Span, string Text)> Labels { get; }

    /// <summary>The diagnostic as <c>kik</c> prints it, with the source line.</summary>
    public override string ToString() => DiagnosticText.Render(this);

    internal static Diagnostic Error(string code, SourceSpan span, string message) =>
        new(Severity.Error, code, span.Source.Path, span, message);

    internal static Diagnostic Error(string code, string file, string message) =>
        new(Severity.Error, code, file, null, message);

    internal static Diagnostic Warning(string code, SourceSpan span, string message) =>
        new(Severity.Warning, code, span.Source.Path, span, message);

    internal Diagnostic WithHint(string hint) => new(Severity, Code, File, Span, Message, hint, Labels);

    internal Diagnostic WithLabel(SourceSpan span, string text) =>
        new(Severity, Code, File, Span, Message, Hint, Labels.Add((span, text)));
}
