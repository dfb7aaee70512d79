namespace Kik.Runtime;

/// <summary>The largest singular value of a small real matrix, by Lanczos iteration on AᵀA.</summary>
internal static class SpectralNorm
{
    private const int MostIterations = 56;

    /// <summary>It overwrites the matrix.</summary>
    public static double Of(Span<double> matrix, int side)
    {
        double scale = RealMatrix.RowNorm(matrix, side);
        if (scale < 1e-300)
        {
            return 0;
        }

        RealMatrix.Scale(matrix, 1 / scale, matrix);
        Span<double> current = stackalloc double[side], previous = stackalloc double[side];
        Span<double> diagonal = stackalloc double[MostIterations], beside = stackalloc double[MostIterations];
        for (int i = 0; i < side; i++)
        {
            // Irregular, so that no symmetry of the matrix hides a singular vector from it.
            current[i] = ((((i + 3) * (i + 7) * 0.6180339887498949) % 1) + 0.25) * (i % 3 == 0 ? -1 : 1);
        }

        (int count, double length) = (0, Math.Sqrt(RealMatrix.Dot(current, current)));
        for (; count < Math.Min(side + 4, MostIterations) && length > 1e-9; count++)
        {
            RealMatrix.Scale(current, 1 / length, current);
            RealMatrix.Scale(previous, -length, previous);
            for (int row = 0; row < matrix.Length; row += side)
            {
                RealMatrix.AddScaled(previous, RealMatrix.Dot(matrix.Slice(row, side), current), matrix[row..]);
            }

            (diagonal[count], beside[count]) = (RealMatrix.Dot(previous, current), count == 0 ? 0 : length);
            RealMatrix.AddScaled(previous, -diagonal[count], current);
            length = Math.Sqrt(RealMatrix.Dot(previous, previous));
            Span<double> next = previous;
            previous = current;
            current = next;
        }

        return scale * Math.Sqrt(HighestEigenvalue(diagonal[..count], beside, side));
    }

    // Newton's method on the tridiagonal matrix's determinant, which from above falls straight to the highest root.
    private static double HighestEigenvalue(ReadOnlySpan<double> diagonal, ReadOnlySpan<double> beside, double ceiling)
    {
        double highest = 0;
        for (int i = 0; i < diagonal.Length; i++)
        {
            highest = Math.Max(highest, diagonal[i] + beside[i] + (i + 1 < diagonal.Length ? beside[i + 1] : 0));
        }

        highest = Math.Min(highest, ceiling);
        for (double fall = highest; fall > 1e-11 * highest;)
        {
            (double inverse, double slope, double logSlope) = (0, 0, 0);
            for (int i = 0; i < diagonal.Length; i++)
            {
                double coupling = beside[i] * beside[i] * inverse;
                slope = 1 + (coupling * inverse * slope);
                inverse = 1 / (highest - diagonal[i] - coupling);
                if (inverse is not (> 0 and < double.PositiveInfinity))
                {
                    return highest;
                }

                logSlope += slope * inverse;
            }

            highest -= fall = 1 / logSlope;
        }

        return highest;
    }
}
