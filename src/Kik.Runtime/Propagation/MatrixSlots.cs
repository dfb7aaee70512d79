namespace Kik.Runtime;

/// <summary>
/// Room for some small matrices, one after another. It starts on a cache line, since vectors that straddle one are
/// slow; if the collector moves it, only that speed is lost.
/// </summary>
internal readonly struct MatrixSlots
{
    private const int LineBytes = 64;

    private readonly double[] memory;
    private readonly int start, size;

    public unsafe MatrixSlots(int count, int side)
    {
        size = side * side;
        memory = new double[(count * size) + (LineBytes / sizeof(double))];
        fixed (double* first = memory)
        {
            start = (int)(-(nint)first & (LineBytes - 1)) / sizeof(double);
        }
    }

    public Span<double> All => memory.AsSpan(start);

    public Span<double> this[int slot] => memory.AsSpan(start + (slot * size), size);
}
