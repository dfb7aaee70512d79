namespace Kik.Sources;

/// <summary>Gives equal words of a text one string, since a long circuit repeats a few of them on every line.</summary>
internal sealed class WordTable(string text)
{
    private readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> words =
        new HashSet<string>(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();

    /// <summary>The text from <paramref name="start"/> up to, not including, <paramref name="end"/>.</summary>
    public string Between(int start, int end)
    {
        ReadOnlySpan<char> written = text.AsSpan(start, end - start);
        if (!words.TryGetValue(written, out string? word))
        {
            words.Set.Add(word = written.ToString());
        }

        return word;
    }
}
