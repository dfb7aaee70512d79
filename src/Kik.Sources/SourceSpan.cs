namespace Kik.Sources;

/// <summary>
/// The characters of a source from <paramref name="Start"/> up to, not including, <paramref name="End"/>.
/// </summary>
internal readonly record struct SourceSpan(SourceText Source, int Start, int End)
{
    public string Text => Source.Text[Start..End];

    public int Line => Source.Locate(Start).Line;

    /// <summary>From the start of this span to the end of a later one in the same source.</summary>
    public SourceSpan Through(SourceSpan last) => this with { End = last.End };

    public override string ToString() => $"{Source.Path}:{Line}";
}
