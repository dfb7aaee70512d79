using System.Runtime.CompilerServices;

namespace Kik.Runtime.Dense;

/// <summary>The factors of all bands of a generator at one time, starting on a cache line.</summary>
internal sealed unsafe class BandTables
{
    /// <summary>The doubles in a cache line.</summary>
    public const int Line = 8;

    private readonly double[] pinned;
    private readonly int skipped;

    public BandTables(int length)
    {
        pinned = GC.AllocateArray<double>(length + Line, pinned: true);
        skipped = (int)(-(nint)Unsafe.AsPointer(ref pinned[0]) / sizeof(double)) & (Line - 1);
    }

    public Span<double> Factors => pinned.AsSpan(skipped, pinned.Length - Line);
}
