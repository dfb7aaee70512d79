using System.Collections.Immutable;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Kik.Runtime;

/// <summary>
/// The kernels for a few qubits of a <see cref="StateVector"/>. Bit j of a matrix index is the group's qubit j.
/// Amplitudes that differ only in these qubits lie in a few rows of <see cref="Lanes"/>; a source is such a row with
/// its lanes flipped in those of qubits 0 and 1 that the group holds. Then every position takes the same arithmetic.
/// </summary>
internal sealed unsafe class QubitGroup
{
    private readonly ImmutableArray<int> qubits;
    private readonly int size, rows, rowMask;

    // For each source, the bits in which it differs from its group's first amplitude. The rows come first.
    private readonly long[] sources;

    public QubitGroup(ImmutableArray<int> qubits)
    {
        this.qubits = qubits;
        long mask = 0;
        foreach (int qubit in qubits)
        {
            mask |= 1L << qubit;
        }

        (size, rowMask) = (1 << qubits.Length, (int)(mask >> Lanes.Qubits));
        rows = 1 << BitOperations.PopCount((uint)rowMask);
        sources = new long[size];
        for (int source = 0; source < size; source++)
        {
            sources[source] = ((long)Deposit(source % rows, rowMask) << Lanes.Qubits)
                | (long)Deposit(source / rows, (int)mask & (Lanes.Count - 1));
        }
    }

    /// <summary>A row-major matrix in the form that <see cref="Apply"/> takes.</summary>
    public Lanes[] Arrange(ReadOnlySpan<Complex> matrix)
    {
        var arranged = new Lanes[rows * size];
        Span<Complex> entries = stackalloc Complex[Lanes.Count];
        for (int i = 0; i < arranged.Length; i++)
        {
            for (int lane = 0; lane < Lanes.Count; lane++)
            {
                entries[lane] = matrix[EntryOf(i, lane)];
            }

            arranged[i] = Lanes.Of(entries);
        }

        return arranged;
    }

    public void Apply(Lanes[] arranged, StateVector state) => state.For(state.Length / rows, (from, to) =>
    {
        fixed (Lanes* matrix = arranged)
        {
            if (size == 4)
            {
                ApplyToPair(matrix, state.Data, from, to);
            }
            else
            {
                ApplyToAny(matrix, state.Data, from, to);
            }
        }
    });

    /// <summary>The reduced density matrix, whose trace is the vector's squared norm.</summary>
    public Complex[] Reduce(StateVector state)
    {
        var density = new Complex[size * size];
        foreach (Lanes[] sums in state.Map(state.Length / rows, (from, to) => Correlate(state.Data, from, to)))
        {
            for (int i = 0; i < sums.Length; i++)
            {
                for (int lane = 0; lane < Lanes.Count; lane++)
                {
                    density[EntryOf(i, lane)] += sums[i][lane];
                }
            }
        }

        return density;
    }

    // Spreads the bits of a value over the set bits of a mask.
    private static int Deposit(int value, int mask)
    {
        int spread = 0;
        for (; value != 0; value >>= 1, mask &= mask - 1)
        {
            spread |= (value & 1) * (mask & -mask);
        }

        return spread;
    }

    // The entry of a matrix that ties one lane of a row to the same lane of a source.
    private int EntryOf(int rowAndSource, int lane) =>
        (LocalIndex(sources[rowAndSource / size] ^ lane) * size) + LocalIndex(sources[rowAndSource % size] ^ lane);

    private int LocalIndex(long amplitude)
    {
        int index = 0;
        for (int j = 0; j < qubits.Length; j++)
        {
            index |= (int)((amplitude >> qubits[j]) & 1) << j;
        }

        return index;
    }

    // A vector that straddles a cache line is slow to read back.
    private static Lanes* Aligned(Lanes* spare) => (Lanes*)(((nint)spare + sizeof(Lanes) - 1) & -sizeof(Lanes));

    // Fused gates are nearly all of this size, whose four sources stay in registers.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplyToPair(Lanes* matrix, Lanes* data, int from, int to)
    {
        (nint second, nint third) = ((nint)(sources[1] >> Lanes.Qubits), (nint)(sources[2] >> Lanes.Qubits));
        Vector256<int> inner = Lanes.Flipping((int)sources[1]), outer = Lanes.Flipping((int)sources[2]);
        (int mask, int rowCount) = (rowMask, rows);
        for (int first = Deposit(from, ~mask); from < to; from++, first = ((first | mask) + 1) & ~mask)
        {
            Lanes* at = data + first;
            if (rowCount == 4)
            {
                Lanes a = at[0], b = at[second], c = at[third], d = at[second + third];
                at[0] = Row(matrix, a, b, c, d);
                at[second] = Row(matrix + 4, a, b, c, d);
                at[third] = Row(matrix + 8, a, b, c, d);
                at[second + third] = Row(matrix + 12, a, b, c, d);
            }
            else
            {
                Lanes a = at[0], b = rowCount == 2 ? at[second] : a.Shuffled(inner);
                Lanes c = a.Shuffled(outer), d = b.Shuffled(outer);
                at[0] = Row(matrix, a, b, c, d);
                if (rowCount == 2)
                {
                    at[second] = Row(matrix + 4, a, b, c, d);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Lanes Row(Lanes* row, Lanes a, Lanes b, Lanes c, Lanes d) =>
            default(Lanes).Plus(row[0], a).Plus(row[1], b).Plus(row[2], c).Plus(row[3], d);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplyToAny(Lanes* matrix, Lanes* data, int from, int to)
    {
        Lanes* spare = stackalloc Lanes[size + 1];
        Lanes* inputs = Aligned(spare);
        for (int first = Deposit(from, ~rowMask); from < to; from++, first = ((first | rowMask) + 1) & ~rowMask)
        {
            Gather(data + first, inputs);
            Lanes* entry = matrix;
            for (int row = 0; row < rows; row++)
            {
                Lanes sum = default;
                for (Lanes* input = inputs, end = inputs + size; input < end; input += 2, entry += 2)
                {
                    sum = sum.Plus(entry[0], input[0]).Plus(entry[1], input[1]);
                }

                data[first + (sources[row] >> Lanes.Qubits)] = sum;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Lanes[] Correlate(Lanes* data, int from, int to)
    {
        var sums = new Lanes[(rows * size) + 1];
        Lanes* spare = stackalloc Lanes[size + 1];
        Lanes* inputs = Aligned(spare);
        fixed (Lanes* unaligned = sums)
        {
            Lanes* start = Aligned(unaligned);
            for (int first = Deposit(from, ~rowMask); from < to; from++, first = ((first | rowMask) + 1) & ~rowMask)
            {
                Gather(data + first, inputs);
                Lanes* sum = start;
                for (int row = 0; row < rows; row++)
                {
                    Lanes own = inputs[row];
                    for (Lanes* input = inputs, end = inputs + size; input < end; input++, sum++)
                    {
                        *sum = sum->Plus(own, input->Conjugate());
                    }
                }
            }

            return new Span<Lanes>(start, rows * size).ToArray();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Gather(Lanes* first, Lanes* inputs)
    {
        for (int row = 0; row < rows; row++)
        {
            inputs[row] = first[sources[row] >> Lanes.Qubits];
        }

        for (int source = rows; source < size; source += rows)
        {
            Vector256<int> order = Lanes.Flipping((int)sources[source]);
            for (int row = 0; row < rows; row++)
            {
                inputs[source + row] = inputs[row].Shuffled(order);
            }
        }
    }
}
