namespace Kik.Sources;

/// <summary>The decoded text of one input. Every reader of text starts from here.</summary>
internal sealed class SourceText
{
    private readonly Lazy<int[]> lineStarts;

    public SourceText(string path, string text)
    {
        Path = path;
        Text = text.TrimStart('\uFEFF').Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
        Plain = Typography.ToPlain(Text);
        lineStarts = new Lazy<int[]>(FindLineStarts);
    }

    /// <summary>The name that diagnostics show, and that relative paths start from.</summary>
    public string Path { get; }

    /// <summary>The text as written, with every line end as <c>\n</c>.</summary>
    public string Text { get; }

    /// <summary>
    /// <see cref="Text"/> with typographic spaces, dashes and quotes made plain, at the same offsets. Parsers read
    /// this, and take file names from <see cref="Text"/>.
    /// </summary>
    public string Plain { get; }

    public static SourceText Decode(string path, ReadOnlySpan<byte> bytes) => new(path, Decoding.ToText(path, bytes));

    /// <summary>The line and column of an offset, both counted from 1.</summary>
    public (int Line, int Column) Locate(int offset)
    {
        int found = Array.BinarySearch(lineStarts.Value, offset);
        int index = found >= 0 ? found : ~found - 1;
        return (index + 1, offset - lineStarts.Value[index] + 1);
    }

    /// <summary>The span of a line, counted from 1, without its line end.</summary>
    public SourceSpan Line(int line)
    {
        int[] starts = lineStarts.Value;
        int index = Math.Clamp(line - 1, 0, starts.Length - 1);
        return new SourceSpan(this, starts[index], index + 1 < starts.Length ? starts[index + 1] - 1 : Text.Length);
    }

    private int[] FindLineStarts()
    {
        List<int> starts = [0];
        for (int end = Text.IndexOf('\n'); end >= 0; end = Text.IndexOf('\n', end + 1))
        {
            starts.Add(end + 1);
        }

        return [.. starts];
    }
}
