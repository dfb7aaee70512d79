namespace Kik.Runtime.Dense;

/// <summary>
/// Lends one job its first two-qubit matrices, and keeps them for the thread's next job. They are most of what a small
/// job allocates, and threads that allocate hold each other up.
/// </summary>
internal sealed class MatrixStock : IDisposable
{
    private const int SingleEntries = 16;
    private const int PairEntries = 256;
    private const int MostLent = 128;

    [ThreadStatic]
    private static List<double[]>? spare;

    private List<double[]>? matrices;
    private int lent;

    private MatrixStock(List<double[]>? matrices) => this.matrices = matrices;

    /// <summary>Lends nothing: all that it gives is new.</summary>
    public static MatrixStock None { get; } = new(null);

    public static MatrixStock OfThread()
    {
        (MatrixStock stock, spare) = (new(spare ?? []), null);
        return stock;
    }

    /// <summary>
    /// Room for at least so many entries: exactly so many for 16, 256 or 4,096. It holds anything, and must not be used
    /// once this stock is disposed.
    /// </summary>
    public double[] Take(int entries)
    {
        if (matrices is null || entries is <= SingleEntries or > PairEntries || lent == MostLent)
        {
            return GC.AllocateUninitializedArray<double>(entries);
        }

        if (lent == matrices.Count)
        {
            matrices.Add(new double[PairEntries]);
        }

        return matrices[lent++];
    }

    public void Dispose() => (spare, matrices) = (matrices ?? spare, null);
}
