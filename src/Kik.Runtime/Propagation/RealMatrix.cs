using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Kik.Runtime;

/// <summary>Kernels for small, square, row-major matrices whose side is 4 or a multiple of 8.</summary>
internal static unsafe class RealMatrix
{
    public static double[] Identity(int side)
    {
        double[] identity = new double[side * side];
        AddToDiagonal(identity, side, 1);
        return identity;
    }

    public static void AddToDiagonal(Span<double> matrix, int side, double value)
    {
        for (int i = 0; i < matrix.Length; i += side + 1)
        {
            matrix[i] += value;
        }
    }

    /// <summary>The product must not overlap a factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Multiply(ReadOnlySpan<double> left, ReadOnlySpan<double> right, Span<double> product, int side)
    {
        int length = side * side;
        fixed (double* a = left[..length], b = right[..length], c = product[..length])
        {
            if (side == 4)
            {
                for (int row = 0; row < 16; row += 4)
                {
                    Vector256<double> sum = Add(Vector256.Load(b) * a[row], a[row + 1], Vector256.Load(b + 4));
                    sum = Add(sum, a[row + 2], Vector256.Load(b + 8));
                    Add(sum, a[row + 3], Vector256.Load(b + 12)).Store(c + row);
                }

                return;
            }

            for (int column = 0; column < side; column += 8)
            {
                for (int row = 0; row < length; row += 4 * side)
                {
                    MultiplyTile(a + row, b + column, c + row + column, side);
                }
            }
        }
    }

    /// <summary>sum += factor · addend, for any length that is a multiple of 4.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining | MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<double> sum, double factor, ReadOnlySpan<double> addend)
    {
        fixed (double* target = sum, source = addend[..sum.Length])
        {
            for (int i = 0; i + 4 <= sum.Length; i += 4)
            {
                Add(Vector256.Load(target + i), factor, Vector256.Load(source + i)).Store(target + i);
            }
        }
    }

    /// <summary>result = factor · source, which may be the same memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining | MethodImplOptions.AggressiveOptimization)]
    public static void Scale(Span<double> result, double factor, ReadOnlySpan<double> source)
    {
        fixed (double* to = result, from = source[..result.Length])
        {
            for (int i = 0; i + 4 <= result.Length; i += 4)
            {
                (Vector256.Load(from + i) * factor).Store(to + i);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining | MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        Vector256<double> sum = Vector256<double>.Zero;
        fixed (double* x = left, y = right[..left.Length])
        {
            for (int i = 0; i + 4 <= left.Length; i += 4)
            {
                sum = Vector256.MultiplyAddEstimate(Vector256.Load(x + i), Vector256.Load(y + i), sum);
            }
        }

        return Vector256.Sum(sum);
    }

    /// <summary>product = row · matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void MultiplyRow(ReadOnlySpan<double> row, ReadOnlySpan<double> matrix, Span<double> product)
    {
        int side = row.Length;
        fixed (double* x = row, a = matrix[..(side * side)], y = product[..side])
        {
            for (int column = 0; column < side; column += 4)
            {
                Vector256<double> first = default, second = default, third = default, fourth = default;
                double* entry = a + column;
                for (int i = 0; i < side; i += 4, entry += 4 * side)
                {
                    first = Add(first, x[i], Vector256.Load(entry));
                    second = Add(second, x[i + 1], Vector256.Load(entry + side));
                    third = Add(third, x[i + 2], Vector256.Load(entry + (2 * side)));
                    fourth = Add(fourth, x[i + 3], Vector256.Load(entry + (3 * side)));
                }

                (first + second + (third + fourth)).Store(y + column);
            }
        }
    }

    /// <summary>matrix += factor · vector vectorᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddOuter(Span<double> matrix, double factor, ReadOnlySpan<double> vector)
    {
        for (int row = 0; row < vector.Length; row++)
        {
            if (vector[row] != 0)
            {
                AddScaled(matrix.Slice(row * vector.Length, vector.Length), factor * vector[row], vector);
            }
        }
    }

    public static double[] Transposed(ReadOnlySpan<double> matrix, int side)
    {
        double[] transposed = new double[matrix.Length];
        Transpose(matrix, transposed, side);
        return transposed;
    }

    public static void Transpose(ReadOnlySpan<double> matrix, Span<double> transposed, int side)
    {
        fixed (double* from = matrix[..(side * side)], to = transposed[..(side * side)])
        {
            for (int row = 0; row < side; row++)
            {
                double* entry = from + row;
                for (int column = 0; column < side; column += 4, entry += 4 * side)
                {
                    Vector256.Create(*entry, entry[side], entry[2 * side], entry[3 * side])
                        .Store(to + (row * side) + column);
                }
            }
        }
    }

    /// <summary>The largest sum of magnitudes along a row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double RowNorm(ReadOnlySpan<double> matrix, int side)
    {
        double norm = 0;
        for (int row = 0; row < matrix.Length; row += side)
        {
            Vector256<double> sum = Vector256<double>.Zero;
            for (int column = 0; column < side; column += 4)
            {
                sum += Vector256.Abs(Vector256.Create(matrix[(row + column)..]));
            }

            norm = Math.Max(norm, Vector256.Sum(sum));
        }

        return norm;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Add(Vector256<double> sum, double factor, Vector256<double> addend) =>
        Vector256.MultiplyAddEstimate(Vector256.Create(factor), addend, sum);

    // Four rows by eight columns, held in registers.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MultiplyTile(double* a, double* b, double* c, nint side)
    {
        Vector256<double> low0 = default, low1 = default, low2 = default, low3 = default;
        Vector256<double> high0 = default, high1 = default, high2 = default, high3 = default;
        for (double* end = a + side; a < end; a++, b += side)
        {
            Vector256<double> low = Vector256.Load(b), high = Vector256.Load(b + 4);
            double a0 = a[0], a1 = a[side], a2 = a[2 * side], a3 = a[3 * side];
            (low0, high0) = (Add(low0, a0, low), Add(high0, a0, high));
            (low1, high1) = (Add(low1, a1, low), Add(high1, a1, high));
            (low2, high2) = (Add(low2, a2, low), Add(high2, a2, high));
            (low3, high3) = (Add(low3, a3, low), Add(high3, a3, high));
        }

        low0.Store(c);
        high0.Store(c + 4);
        low1.Store(c + side);
        high1.Store(c + side + 4);
        low2.Store(c + (2 * side));
        high2.Store(c + (2 * side) + 4);
        low3.Store(c + (3 * side));
        high3.Store(c + (3 * side) + 4);
    }
}
