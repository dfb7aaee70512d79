using System.Collections.Concurrent;

namespace Kik.Runtime.Dense;

/// <summary>Remembers the tables that <see cref="Layout"/> makes. Thread-safe; they must not be written to.</summary>
internal sealed class OffsetTables
{
    /// <summary>On so few positions, all the tables that there are take under a mebibyte.</summary>
    public const int MostShared = 8;

    /// <summary>For small states, which would spend longer on making their tables than on using them.</summary>
    public static OffsetTables Shared { get; } = new();

    private ConcurrentDictionary<int, nint[]> Sets => field ??= new(1, 16);

    private ConcurrentDictionary<int, nint[]> Steps => field ??= new(1, 16);

    /// <inheritdoc cref="Layout.Offsets(int)"/>
    public nint[] OfSet(int positions) => Sets.GetOrAdd(positions, Layout.Offsets);

    /// <summary>For a small step, whose digit j lies at positions[j], outside the chunk.</summary>
    public nint[] OfStep(ReadOnlySpan<int> positions)
    {
        int order = 0;
        foreach (int position in positions)
        {
            order = (order << 5) | position;
        }

        return Steps.TryGetValue(order, out nint[]? offsets) ? offsets : Steps[order] = Layout.Offsets(positions);
    }
}
