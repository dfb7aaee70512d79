namespace Kik.Runtime.Dense;

/// <summary>How the dense engine works. No choice here changes a result by more than rounding.</summary>
internal sealed record DenseOptions
{
    public static DenseOptions Default { get; } = new();

    /// <summary>Whether neighbouring steps are merged. Tests compare both ways.</summary>
    public bool Fuses { get; init; } = true;

    public KernelSet Kernels { get; init; } = KernelSet.Widest;

    /// <summary>The positions of a tile: a run's and three or more. Two tiles should fit one core's cache.</summary>
    public int TilePositions { get; init; } = 7;

    /// <summary>The lowest positions, which every tile has so that memory is read in runs: 2 or more.</summary>
    public int RunPositions { get; init; } = 3;
}
