namespace Kik.Runtime;

/// <summary>
/// Matrix exponentials by scaling, a Taylor series and squaring. Made of sums and products alone, they keep every
/// structural zero. One instance serves one thread.
/// </summary>
internal sealed class Exponentiator(int side)
{
    private const int Block = 4;

    private readonly double[] workspace = GC.AllocateUninitializedArray<double>((Block + 1) * side * side);

    // The largest norms for which a series of 4, 8 and 12 terms is exact to rounding.
    private static ReadOnlySpan<double> Reach => [3e-4, 0.05, 0.3];

    private static ReadOnlySpan<double> Factorials =>
        [1, 1, 2, 6, 24, 120, 720, 5040, 40320, 362880, 3628800, 39916800, 479001600];

    /// <summary>Replaces a finite matrix by its exponential.</summary>
    public void Exponentiate(Span<double> matrix)
    {
        double norm = RealMatrix.RowNorm(matrix, side);
        int squarings = norm > Reach[2] ? Math.ILogB(norm / Reach[2]) + 1 : 0;
        int blocks = norm <= Reach[0] ? 1 : norm <= Reach[1] ? 2 : 3;
        RealMatrix.Scale(Power(1), Math.ScaleB(1, -squarings), matrix);
        for (int power = 2; power <= Block; power++)
        {
            RealMatrix.Multiply(Power(power - 1), Power(1), Power(power), side);
        }

        // Paterson and Stockmeyer's scheme. The identity is added last, so that weak noise keeps its digits.
        Span<double> product = Power(0);
        matrix.Clear();
        for (int block = blocks - 1; block >= 0; block--)
        {
            for (int power = Block; power > 0; power--)
            {
                RealMatrix.AddScaled(matrix, 1 / Factorials[(Block * block) + power], Power(power));
            }

            if (block > 0)
            {
                RealMatrix.Multiply(Power(Block), matrix, product, side);
                product.CopyTo(matrix);
            }
        }

        for (; squarings > 0; squarings--)
        {
            RealMatrix.Multiply(matrix, matrix, product, side);
            RealMatrix.AddScaled(product, 2, matrix);
            product.CopyTo(matrix);
        }

        RealMatrix.AddToDiagonal(matrix, side, 1);
    }

    private Span<double> Power(int power) => workspace.AsSpan(power * side * side, side * side);
}
