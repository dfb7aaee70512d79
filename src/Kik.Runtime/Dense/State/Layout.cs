using System.Numerics;

namespace Kik.Runtime.Dense;

/// <summary>
/// Where coefficients lie in memory. Each live qubit has a position, and a coefficient's address is the sum over the
/// positions of its Pauli digit times the position's stride. A set of positions is a bit mask.
/// </summary>
internal static class Layout
{
    /// <summary>Positions 0 and 1 fill the lanes of vectors: a chunk. Small steps act only on the others.</summary>
    public const int ChunkPositions = 2;

    public const int Chunk = 16;

    /// <summary>Wide steps keep a cell of coefficients in registers.</summary>
    public const int CellPositions = 3;

    public const int Cell = 64;

    /// <summary>A row is contiguous, and is the smallest state: a chunk beside a three-qubit step.</summary>
    public const int RowPositions = 5;

    public const int Row = 1024;

    /// <summary>Far beyond any memory, but a set of qubits still fits an integer.</summary>
    public const int MostPositions = 30;

    // Chunks added to the strides above a row, found by a search. With strides that are powers of two, all the
    // coefficients of a step, and most of a tile, would compete for a few sets of each cache.
    private static ReadOnlySpan<short> Padding => [1, 0, 1, 5, 5, 41, 20, 301, 375, 463];

    public static nint Stride(int position)
    {
        nint stride = (nint)1 << (2 * Math.Min(position, RowPositions - 1));
        for (int above = 0; above <= position - RowPositions; above++)
        {
            stride = (4 * stride) + (Chunk * (above < Padding.Length ? Padding[above] : 1));
        }

        return stride;
    }

    /// <summary>The doubles that a state of so many positions spans.</summary>
    public static nint Extent(int positions) => positions == 0 ? 1 : 4 * Stride(positions - 1);

    public static double Bytes(int positions) =>
        sizeof(double) * (positions < MostPositions ? Extent(positions) : Math.Pow(4, positions));

    /// <summary>The set of the lowest <paramref name="count"/> positions.</summary>
    public static int Lowest(int count) => (1 << count) - 1;

    /// <summary>The address of every choice of digits on a set of positions, in rising order.</summary>
    public static nint[] Offsets(int positions)
    {
        Span<int> members = stackalloc int[BitOperations.PopCount((uint)positions)];
        for (int index = 0; positions != 0; positions &= positions - 1)
        {
            members[index++] = BitOperations.TrailingZeroCount(positions);
        }

        return Offsets(members);
    }

    /// <summary>The address of every choice of digits, indexed so that digit j lies at positions[j].</summary>
    public static nint[] Offsets(ReadOnlySpan<int> positions)
    {
        var offsets = new nint[1 << (2 * positions.Length)];
        int filled = 1;
        foreach (int position in positions)
        {
            nint stride = Stride(position);
            for (int index = filled; index < 4 * filled; index++)
            {
                offsets[index] = offsets[index - filled] + stride;
            }

            filled *= 4;
        }

        return offsets;
    }
}
