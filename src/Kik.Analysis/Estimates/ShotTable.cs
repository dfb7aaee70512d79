using System.Runtime.InteropServices;

namespace Kik.Analysis;

/// <summary>
/// The bit strings that one circuit gave, packed, with their counts. Qubit j is bit j % 64 of word j / 64. The same
/// string may fill several rows.
/// </summary>
internal sealed class ShotTable(int width)
{
    private readonly List<ulong> words = [];
    private readonly List<long> counts = [];

    public int Width { get; } = width;

    public int WordsInRow { get; } = (width + 63) / 64;

    public int Rows => counts.Count;

    /// <summary>All shots, the lost ones too.</summary>
    public long Shots { get; private set; }

    /// <summary>The shots in which every qubit read 0.</summary>
    public long AllZero { get; private set; }

    public ReadOnlySpan<ulong> Bits(int row) => CollectionsMarshal.AsSpan(words).Slice(row * WordsInRow, WordsInRow);

    public long Count(int row) => counts[row];

    public void Add(ReadOnlySpan<ulong> bits, long count = 1)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        if (bits.Length != WordsInRow || (Width % 64 != 0 && bits[^1] >> (Width % 64) != 0))
        {
            throw new ArgumentException("The bits do not have the table's width.", nameof(bits));
        }

        if (count > 0)
        {
            words.AddRange(bits);
            counts.Add(count);
            Shots += count;
            AllZero += bits.ContainsAnyExcept(0UL) ? 0 : count;
        }
    }

    /// <summary>Adds shots that gave no outcome, since the qubits had leaked. They count as failures.</summary>
    public void AddLost(long count) => Shots += count;

    public void Append(ShotTable other)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(other.Width, Width);
        words.AddRange(other.words);
        counts.AddRange(other.counts);
        Shots += other.Shots;
        AllZero += other.AllZero;
    }
}
