using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Kik.Runtime.Dense;

/// <summary>
/// Asks for the next tile a little at a time while a kernel works on this one. The processor cannot guess the order in
/// which a kernel reads, so the first move on each tile would otherwise wait for memory at every panel.
/// </summary>
/// <param name="tile">The next tile.</param>
/// <param name="cells">The offsets of its cells.</param>
/// <param name="count">Their number.</param>
/// <param name="burst">The half cells to ask for at each step.</param>
internal unsafe struct Prefetcher(double* tile, nint* cells, nint count, nint burst)
{
    /// <summary>Half a cell at a step is about what memory delivers meanwhile.</summary>
    public const int StepsInCell = 2;

    /// <summary>A processor drops requests that come faster than this.</summary>
    public const int LargestBurst = 4;

    private readonly nint end = StepsInCell * count;
    private nint next;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Step()
    {
        if (!Sse.IsSupported || next >= end)
        {
            return;
        }

        nint half = next, stop = next = Math.Min(half + burst, end);
        for (; half < stop; half++)
        {
            double* at = tile + cells[half >> 1] + ((half & 1) * (Layout.Cell / StepsInCell));
            Sse.Prefetch0(at);
            Sse.Prefetch0(at + 8);
            Sse.Prefetch0(at + 16);
            Sse.Prefetch0(at + 24);
        }
    }
}
