namespace Kik.Runtime;

/// <summary>Row-major matrices on the Pauli coefficients of a whole small register.</summary>
internal static class Superoperator
{
    public const int MostQubits = Propagators.WidestTransfer;

    /// <summary>The transfer matrix of a circuit. Base-4 digit j of an index is the Pauli on qubit j.</summary>
    public static double[] Of(
        Circuit circuit, int qubitCount, Propagators propagators, CancellationToken cancellation = default)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(qubitCount, MostQubits);
        int side = 1 << (2 * qubitCount);
        (double[] matrix, double[] next) = (RealMatrix.Identity(side), new double[side * side]);
        foreach (Step step in circuit.Steps)
        {
            Apply(propagators.Transfer(step.Generator, cancellation), step.Qubits.AsSpan(), matrix, next, side);
            (matrix, next) = (next, matrix);
        }

        return matrix;
    }

    /// <summary>product = (<paramref name="local"/> on the given qubits) · <paramref name="matrix"/>.</summary>
    public static void Apply(
        ReadOnlySpan<double> local, ReadOnlySpan<int> qubits, ReadOnlySpan<double> matrix, Span<double> product,
        int side)
    {
        int localSide = 1 << (2 * qubits.Length);
        if (localSide == side && qubits is [0] or [0, 1])
        {
            RealMatrix.Multiply(local, matrix, product, side);
            return;
        }

        ReadOnlySpan<int> offsets = Offsets(qubits, stackalloc int[localSide]);
        product.Clear();
        int mask = offsets[^1];
        for (int rest = 0; rest < side; rest = ((rest | mask) + 1) & ~mask)
        {
            for (int entry = 0; entry < local.Length; entry++)
            {
                if (local[entry] != 0)
                {
                    int row = rest | offsets[entry >> (2 * qubits.Length)];
                    int source = rest | offsets[entry & (localSide - 1)];
                    RealMatrix.AddScaled(product.Slice(row * side, side), local[entry], matrix[(source * side)..]);
                }
            }
        }
    }

    /// <summary>Applies <paramref name="local"/> to the given qubits of a small register's coefficients.</summary>
    public static void Apply(ReadOnlySpan<double> local, ReadOnlySpan<int> qubits, Span<double> coefficients)
    {
        int localSide = 1 << (2 * qubits.Length);
        ReadOnlySpan<int> offsets = Offsets(qubits, stackalloc int[localSide]);
        Span<double> column = stackalloc double[localSide];
        for (int rest = 0, mask = offsets[^1]; rest < coefficients.Length; rest = ((rest | mask) + 1) & ~mask)
        {
            for (int i = 0; i < localSide; i++)
            {
                column[i] = coefficients[rest | offsets[i]];
            }

            for (int i = 0; i < localSide; i++)
            {
                coefficients[rest | offsets[i]] = RealMatrix.Dot(column, local[(i * localSide)..]);
            }
        }
    }

    /// <summary>The coefficients of the reduced state of some qubits.</summary>
    public static double[] Marginal(ReadOnlySpan<double> coefficients, ReadOnlySpan<int> qubits)
    {
        double[] marginal = new double[1 << (2 * qubits.Length)];
        ReadOnlySpan<int> offsets = Offsets(qubits, stackalloc int[marginal.Length]);
        for (int i = 0; i < marginal.Length; i++)
        {
            marginal[i] = coefficients[offsets[i]];
        }

        return marginal;
    }

    // The register's index for each Pauli string on the given qubits.
    private static Span<int> Offsets(scoped ReadOnlySpan<int> qubits, Span<int> offsets)
    {
        for (int index = 0; index < offsets.Length; index++)
        {
            for (int digit = 0; digit < qubits.Length; digit++)
            {
                offsets[index] |= ((index >> (2 * digit)) & 3) << (2 * qubits[digit]);
            }
        }

        return offsets;
    }
}
