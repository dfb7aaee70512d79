using Kik.Sources;
using KikLang;

namespace Kik.Analysis;

/// <summary>Where some numbers came from, so that a refusal of them can point there.</summary>
internal sealed class InputPlace
{
    private readonly string file;
    private readonly SourceSpan? span;

    public InputPlace(string file) => this.file = file;

    public InputPlace(SourceSpan span) => (file, this.span) = (span.Source.Path, span);

    public KikException Refusal(string code, string message, string hint) => new(
        (span is { } at ? Diagnostic.Error(code, at, message) : Diagnostic.Error(code, file, message)).WithHint(hint));
}
