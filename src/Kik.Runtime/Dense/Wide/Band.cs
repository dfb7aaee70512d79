using System.Numerics;

namespace Kik.Runtime.Dense;

/// <summary>
/// The part of a generator that gives coefficient x a multiple of coefficient x XOR <see cref="Shift"/>. The multiple
/// depends on a few digits of x, so it is tabulated by the classes of x's row and cell, and its place in the cell.
/// </summary>
/// <param name="first">One of its moves.</param>
internal sealed class Band(PauliMove first)
{
    public const int RowBits = 2 * Layout.RowPositions;

    private const int CellBits = 2 * Layout.CellPositions;
    private const int MostDigits = 3;
    private const long LowBits = 0x5555555555555555;

    // The digits that its multiples depend on, as a mask of both bits of each.
    private long support = SupportOf(first);

    public long Shift => first.Shift;

    /// <summary>Its summands, each with the number of its signal. A move's factor is that for the target.</summary>
    public List<(PauliMove Move, int Shape)> Moves { get; } = [];

    public bool VariesWithinCells { get; } = (SupportOf(first) & (Layout.Cell - 1)) != 0;

    public int RowClasses => IsLong ? 8 : 1 << BitOperations.PopCount((ulong)support >> RowBits);

    public int CellClasses => 1 << BitOperations.PopCount((ulong)CellSupport);

    /// <summary>The entries of its table for one class of cell.</summary>
    public int CellLength => VariesWithinCells ? Layout.Cell : 1;

    /// <summary>The entries of its whole table, filled up to cache lines.</summary>
    public int TableLength => Math.Max(RowClasses * CellClasses * CellLength, BandTables.Line);

    // A long Pauli string has too many digits to list, but only its sign and its power of i on a row matter.
    private bool IsLong { get; } = DigitsAboveCell(SupportOf(first)) > MostDigits;

    private long CellSupport => support & (Layout.Row - Layout.Cell);

    public static long SupportOf(PauliMove move)
    {
        long used = move.Shift | move.Right;
        return 3 * ((used | (used >> 1)) & LowBits);
    }

    /// <summary>Takes in a move of the same shift, unless the table would grow too much.</summary>
    public bool TryAdd(PauliMove move, int shape)
    {
        long both = support | SupportOf(move);
        bool fits = IsLong ? move.Right >> RowBits == first.Right >> RowBits
            : DigitsAboveCell(both) <= (VariesWithinCells ? DigitsAboveCell(support) : MostDigits);
        if (!fits || VariesWithinCells != ((SupportOf(move) & (Layout.Cell - 1)) != 0))
        {
            return false;
        }

        support = both;
        Moves.Add((move, shape));
        return true;
    }

    public int ClassOfRow(long row) => IsLong
        ? PauliIndex.QuarterTurns(Shift >> RowBits, row) + (PauliIndex.Anticommute(row, first.Right >> RowBits) ? 4 : 0)
        : Gather(row, support >> RowBits);

    public int ClassOfCell(int cell) => Gather(cell, CellSupport >> CellBits);

    /// <summary>Adds one of its moves to a table.</summary>
    public void Tabulate(PauliMove move, Span<double> table)
    {
        // Most moves depend on only one or two of a cell's digits.
        int own = (int)SupportOf(move) & (Layout.Cell - 1);
        Span<double> factors = stackalloc double[Layout.Cell];
        for (int rowClass = 0, entry = 0; rowClass < RowClasses; rowClass++)
        {
            long row = IsLong ? 0 : Scatter(rowClass, support >> RowBits) << RowBits;
            PauliMove onRow = !IsLong ? move : move with
            {
                Sandwiched = PauliIndex.Turn(move.Sandwiched, rowClass < 4 ? rowClass : rowClass + 2),
                Direct = PauliIndex.Turn(move.Direct, rowClass),
            };
            for (int cellClass = 0; cellClass < CellClasses; cellClass++)
            {
                long cell = row | Scatter(cellClass, CellSupport);
                for (int place = 0; place < CellLength; place++)
                {
                    table[entry++] += (place & own) == place
                        ? factors[place] = onRow.Factor(cell + place)
                        : factors[place & own];
                }
            }
        }
    }

    private static int DigitsAboveCell(long digits) => BitOperations.PopCount((ulong)digits >> CellBits) / 2;

    // The digits of a value that a mask picks, packed together.
    private static int Gather(long value, long mask)
    {
        int packed = 0;
        for (int filled = 0; mask != 0; filled += 2)
        {
            int bit = BitOperations.TrailingZeroCount(mask);
            (packed, mask) = (packed | ((int)((value >> bit) & 3) << filled), mask & ~(3L << bit));
        }

        return packed;
    }

    private static long Scatter(long packed, long mask)
    {
        long value = 0;
        for (; mask != 0; packed >>= 2)
        {
            int bit = BitOperations.TrailingZeroCount(mask);
            (value, mask) = (value | ((packed & 3) << bit), mask & ~(3L << bit));
        }

        return value;
    }
}
