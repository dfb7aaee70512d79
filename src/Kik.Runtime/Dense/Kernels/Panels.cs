using System.Numerics;

namespace Kik.Runtime.Dense;

/// <summary>
/// A matrix as the kernel reads it: in panels of four rows, each with only the columns in which it is not zero.
/// </summary>
internal sealed class Panels
{
    private const int Height = 4;

    // What a product of matrices leaves of an exact zero.
    private const double Rounding = 1e-15;

    private readonly double[] matrix;
    private readonly int size;
    private readonly List<(ulong Rows, ulong Columns)> panels = [];

    /// <summary>Groups the rows of a square matrix, of at most 64, so that they share their zeros.</summary>
    public Panels(double[] matrix, int size)
    {
        (this.matrix, this.size) = (matrix, size);
        Span<ulong> columnsOf = stackalloc ulong[size];
        ulong changing = 0;
        for (int row = 0; row < size; row++)
        {
            ulong columns = 0;
            for (int column = 0; column < size; column++)
            {
                columns |= (Math.Abs(matrix[(row * size) + column]) <= Rounding ? 0UL : 1UL) << column;
            }

            columnsOf[row] = columns;
            changing |= (columns == 1UL << row && matrix[(row * size) + row] == 1 ? 0UL : 1UL) << row;
        }

        for (ulong left = ulong.MaxValue >> (64 - size); (left & changing) != 0;)
        {
            ulong rows = 0, columns = 0;
            for (int count = 0; count < Height; count++)
            {
                int row = BestFit(columnsOf, count == 0 ? left & changing : left, columns);
                (rows, left, columns) = (rows | (1UL << row), left & ~(1UL << row), columns | columnsOf[row]);
            }

            panels.Add((rows, columns));
            Products += (double)Height * BitOperations.PopCount(columns) / size;
        }
    }

    /// <summary>What <see cref="Code"/> tells the kernel to do next.</summary>
    public enum Next : byte
    {
        /// <summary>Work out a panel and write it in place. A count, that many columns and four rows follow.</summary>
        Write,

        /// <summary>The same, but set the result aside, since a later panel reads these rows.</summary>
        Hold,

        /// <summary>Write what was set aside to the rows that follow, and end.</summary>
        Release,
    }

    /// <summary>Multiplications for each coefficient of the state: 16 for a full two-qubit matrix.</summary>
    public double Products { get; }

    /// <summary>Set by <see cref="Encode"/>.</summary>
    public byte[] Code { get; private set; } = [];

    /// <summary>Four entries for each column of each panel.</summary>
    public double[] Weights { get; private set; } = [];

    public int Count => panels.Count;

    public int HeldRows { get; private set; }

    /// <summary>Readies it for the kernel. Most matrices are only priced, and never get here.</summary>
    public Panels Encode()
    {
        if (Code.Length > 0)
        {
            return this;
        }

        List<byte> code = [], held = [];
        List<double> weights = new((int)(Products * size));
        for (int index = 0; index < panels.Count; index++)
        {
            ulong readLater = 0;
            for (int later = index + 1; later < panels.Count; later++)
            {
                readLater |= panels[later].Columns;
            }

            byte[] rows = Members(panels[index].Rows), columns = Members(panels[index].Columns);
            bool holds = (panels[index].Rows & readLater) != 0;
            code.AddRange([(byte)(holds ? Next.Hold : Next.Write), (byte)columns.Length, .. columns, .. rows]);
            held.AddRange(holds ? rows : []);
            foreach (byte column in columns)
            {
                foreach (byte row in rows)
                {
                    weights.Add(matrix[(row * size) + column]);
                }
            }
        }

        (Code, Weights, HeldRows) = ([.. code, (byte)Next.Release, .. held], [.. weights], held.Count);
        return this;
    }

    // The row that adds the fewest columns, and of those the fullest. An empty panel starts from the fullest row.
    private static int BestFit(ReadOnlySpan<ulong> columnsOf, ulong candidates, ulong columns)
    {
        int best = 0, least = int.MaxValue;
        for (; candidates != 0; candidates &= candidates - 1)
        {
            int row = BitOperations.TrailingZeroCount(candidates);
            int added = columns == 0 ? 0 : BitOperations.PopCount(columnsOf[row] & ~columns);
            int misfit = (128 * added) - BitOperations.PopCount(columnsOf[row]);
            if (misfit < least)
            {
                (best, least) = (row, misfit);
            }
        }

        return best;
    }

    private static byte[] Members(ulong set)
    {
        var members = new byte[BitOperations.PopCount(set)];
        for (int index = 0; set != 0; set &= set - 1)
        {
            members[index++] = (byte)BitOperations.TrailingZeroCount(set);
        }

        return members;
    }
}
