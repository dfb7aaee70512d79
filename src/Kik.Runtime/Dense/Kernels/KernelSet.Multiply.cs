using System.Runtime.CompilerServices;

namespace Kik.Runtime.Dense;

internal sealed unsafe partial class KernelSet<TLanes, TVector>
{
    public override int PrefetchSteps(nint[] starts, Panels panels) =>
        starts.Length * Layout.Chunk * panels.Count / (TLanes.Count * (TLanes.HasManyRegisters ? 4 : 2));

    [SkipLocalsInit]
    public override void Multiply(double* tile, nint[] starts, nint[] offsets, Panels panels, ref Prefetcher prefetcher)
    {
        const int CacheLine = 64;
        byte* spare = stackalloc byte[(panels.HeldRows * 4 * sizeof(TVector)) + CacheLine];
        var held = (double*)(((nint)spare + CacheLine - 1) & -CacheLine);
        fixed (nint* start = starts, offset = offsets)
        fixed (byte* code = panels.Code)
        fixed (double* weights = panels.Weights)
        {
            MultiplyChunks(tile, start, starts.Length, offset, code, weights, held, ref prefetcher);
        }
    }

    // Four rows of the matrix at a time, on two vectors of chunk a and, where registers allow, two of chunk b.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void MultiplyChunks(
        double* tile, nint* starts, nint count, nint* offsets, byte* panels, double* weights, double* held,
        ref Prefetcher prefetcher)
    {
        nint lanes = TLanes.Count;
        for (nint index = 0; index < count; index += TLanes.HasManyRegisters ? 2 : 1)
        {
            // A lone chunk is paired with itself, and so is written twice with the same values.
            double* a = tile + starts[index];
            double* b = tile + starts[index + 1 < count ? index + 1 : index];
            for (nint part = 0; part < Layout.Chunk; part += 2 * lanes, a += 2 * lanes, b += 2 * lanes)
            {
                byte* code = panels;
                double* weight = weights;
                double* hold = held;
                for (Panels.Next next; (next = (Panels.Next)(*code++)) != Panels.Next.Release; code += 4)
                {
                    prefetcher.Step();
                    TVector a00 = default, a01 = default, b00 = default, b01 = default;
                    TVector a10 = default, a11 = default, b10 = default, b11 = default;
                    TVector a20 = default, a21 = default, b20 = default, b21 = default;
                    TVector a30 = default, a31 = default, b30 = default, b31 = default;
                    byte* rows = code + 1 + *code;
                    for (code++; code < rows; code++, weight += 4)
                    {
                        nint column = offsets[*code];
                        TVector x0 = TLanes.Load(a + column), x1 = TLanes.Load(a + column + lanes);
                        TVector y0 = default, y1 = default;
                        if (TLanes.HasManyRegisters)
                        {
                            y0 = TLanes.Load(b + column);
                            y1 = TLanes.Load(b + column + lanes);
                        }

                        Accumulate(weight, x0, x1, y0, y1, ref a00, ref a01, ref b00, ref b01);
                        Accumulate(weight + 1, x0, x1, y0, y1, ref a10, ref a11, ref b10, ref b11);
                        Accumulate(weight + 2, x0, x1, y0, y1, ref a20, ref a21, ref b20, ref b21);
                        Accumulate(weight + 3, x0, x1, y0, y1, ref a30, ref a31, ref b30, ref b31);
                    }

                    if (next == Panels.Next.Write)
                    {
                        Store(a, b, offsets[code[0]], a00, a01, b00, b01);
                        Store(a, b, offsets[code[1]], a10, a11, b10, b11);
                        Store(a, b, offsets[code[2]], a20, a21, b20, b21);
                        Store(a, b, offsets[code[3]], a30, a31, b30, b31);
                    }
                    else
                    {
                        Store(hold, hold + (2 * lanes), 0, a00, a01, b00, b01);
                        Store(hold, hold + (2 * lanes), 4 * lanes, a10, a11, b10, b11);
                        Store(hold, hold + (2 * lanes), 8 * lanes, a20, a21, b20, b21);
                        Store(hold, hold + (2 * lanes), 12 * lanes, a30, a31, b30, b31);
                        hold += 16 * lanes;
                    }
                }

                for (double* row = held; row < hold; row += 4 * lanes)
                {
                    TVector x0 = TLanes.Load(row), x1 = TLanes.Load(row + lanes);
                    TVector y0 = TLanes.Load(row + (2 * lanes)), y1 = TLanes.Load(row + (3 * lanes));
                    Store(a, b, offsets[*code++], x0, x1, y0, y1);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate(
        double* weight, TVector x0, TVector x1, TVector y0, TVector y1,
        ref TVector a0, ref TVector a1, ref TVector b0, ref TVector b1)
    {
        TVector factor = TLanes.Broadcast(weight);
        a0 = TLanes.MultiplyAdd(factor, x0, a0);
        a1 = TLanes.MultiplyAdd(factor, x1, a1);
        if (TLanes.HasManyRegisters)
        {
            b0 = TLanes.MultiplyAdd(factor, y0, b0);
            b1 = TLanes.MultiplyAdd(factor, y1, b1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(double* a, double* b, nint row, TVector a0, TVector a1, TVector b0, TVector b1)
    {
        StorePair(a + row, a0, a1);
        if (TLanes.HasManyRegisters)
        {
            StorePair(b + row, b0, b1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StorePair(double* target, TVector first, TVector second)
    {
        TLanes.Store(first, target);
        TLanes.Store(second, target + TLanes.Count);
    }
}
