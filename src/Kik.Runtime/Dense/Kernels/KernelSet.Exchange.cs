using System.Runtime.CompilerServices;

namespace Kik.Runtime.Dense;

internal sealed unsafe partial class KernelSet<TLanes, TVector>
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Exchange(double* tile, nint[] starts, int low, int high)
    {
        nint near = Layout.Stride(low), far = Layout.Stride(high);
        if (near >= TLanes.Count)
        {
            ExchangeVectors(tile, starts, near, far);
            return;
        }

        // Two digits are swapped by swapping their low bits and then their high bits.
        bool bothInVector = 2 * near < TLanes.Count;
        TVector lowFlip = TLanes.Flipping((int)near), lowMask = TLanes.Having((int)near);
        TVector highFlip = TLanes.Flipping(2 * (int)near), highMask = TLanes.Having(2 * (int)near);
        foreach (nint start in starts)
        {
            for (double* at = tile + start, end = at + Layout.Chunk; at < end; at += 2 * TLanes.Count)
            {
                double* then = at + TLanes.Count;
                TVector a0 = TLanes.Load(at), a1 = TLanes.Load(at + far);
                TVector a2 = TLanes.Load(at + (2 * far)), a3 = TLanes.Load(at + (3 * far));
                TVector b0 = TLanes.Load(then), b1 = TLanes.Load(then + far);
                TVector b2 = TLanes.Load(then + (2 * far)), b3 = TLanes.Load(then + (3 * far));
                SwapBit(ref a0, ref a1, lowFlip, lowMask);
                SwapBit(ref a2, ref a3, lowFlip, lowMask);
                SwapBit(ref b0, ref b1, lowFlip, lowMask);
                SwapBit(ref b2, ref b3, lowFlip, lowMask);
                if (bothInVector)
                {
                    SwapBit(ref a0, ref a2, highFlip, highMask);
                    SwapBit(ref a1, ref a3, highFlip, highMask);
                    SwapBit(ref b0, ref b2, highFlip, highMask);
                    SwapBit(ref b1, ref b3, highFlip, highMask);
                }
                else
                {
                    (b0, a2, b1, a3) = (a2, b0, a3, b1);
                }

                StorePair(at, a0, b0);
                StorePair(at + far, a1, b1);
                StorePair(at + (2 * far), a2, b2);
                StorePair(at + (3 * far), a3, b3);
            }
        }
    }

    // Neither digit lies within a vector, so this transposes a 4 x 4 table of runs.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ExchangeVectors(double* tile, nint[] starts, nint near, nint far)
    {
        nint run = Math.Min(near, Layout.Chunk);
        foreach (nint start in starts)
        {
            for (double* at = tile + start, end = at + run; at < end; at += TLanes.Count)
            {
                Swap(at + near, at + far);
                Swap(at + (2 * near), at + (2 * far));
                Swap(at + (3 * near), at + (3 * far));
                Swap(at + (2 * near) + far, at + near + (2 * far));
                Swap(at + (3 * near) + far, at + near + (3 * far));
                Swap(at + (3 * near) + (2 * far), at + (2 * near) + (3 * far));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SwapBit(ref TVector clear, ref TVector set, TVector flip, TVector mask)
    {
        TVector first = TLanes.Select(mask, TLanes.Permute(set, flip), clear);
        set = TLanes.Select(mask, set, TLanes.Permute(clear, flip));
        clear = first;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Swap(double* left, double* right)
    {
        TVector kept = TLanes.Load(left);
        TLanes.Store(TLanes.Load(right), left);
        TLanes.Store(kept, right);
    }
}
