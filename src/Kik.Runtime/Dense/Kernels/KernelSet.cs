using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Kik.Runtime.Dense;

/// <summary>The loops that touch a state, at one width of vector. Callers check; these do not.</summary>
internal abstract unsafe class KernelSet
{
    /// <summary>The kernels of the widest vectors that this processor runs well.</summary>
    public static KernelSet Widest { get; } =
        Of(Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128);

    public abstract int Bits { get; }

    public static KernelSet Of(int bits) => bits switch
    {
        512 => new KernelSet<Lanes512, Vector512<double>>(),
        256 => new KernelSet<Lanes256, Vector256<double>>(),
        128 => new KernelSet<Lanes128, Vector128<double>>(),
        _ => throw new ArgumentOutOfRangeException(nameof(bits)),
    };

    /// <summary>For every start, multiplies in place the chunks at start + each of the offsets.</summary>
    public abstract void Multiply(
        double* tile, nint[] starts, nint[] offsets, Panels panels, ref Prefetcher prefetcher);

    /// <summary>How often <see cref="Multiply"/> steps its prefetcher.</summary>
    public abstract int PrefetchSteps(nint[] starts, Panels panels);

    /// <summary>Swaps the digit at position <paramref name="low"/> with the one at <paramref name="high"/>.</summary>
    /// <param name="tile">The first coefficient of a tile.</param>
    /// <param name="starts">The chunks of the tile in which both digits are 0.</param>
    /// <param name="low">Any position.</param>
    /// <param name="high">A higher position, outside the chunk.</param>
    public abstract void Exchange(double* tile, nint[] starts, int low, int high);

    /// <summary>The scalar product of two rows.</summary>
    public abstract double Dot(double* left, double* right);

    /// <summary>One row of an <see cref="Update"/>, given the bands that reach it.</summary>
    public abstract void UpdateRow(in Update update, nint row, ReadOnlySpan<RowBand> bands);
}

internal sealed unsafe partial class KernelSet<TLanes, TVector> : KernelSet
    where TLanes : struct, ILanes<TVector>
    where TVector : unmanaged
{
    public override int Bits => 64 * TLanes.Count;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override double Dot(double* left, double* right)
    {
        TVector even = default, odd = default;
        for (nint i = 0; i < Layout.Row; i += 2 * TLanes.Count)
        {
            even = TLanes.MultiplyAdd(TLanes.Load(left + i), TLanes.Load(right + i), even);
            odd = TLanes.MultiplyAdd(TLanes.Load(left + i + TLanes.Count), TLanes.Load(right + i + TLanes.Count), odd);
        }

        return TLanes.Sum(even) + TLanes.Sum(odd);
    }
}
