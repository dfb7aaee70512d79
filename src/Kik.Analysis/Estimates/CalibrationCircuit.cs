using System.Numerics;

namespace Kik.Analysis;

/// <summary>The shots of a circuit that prepares all 0 or all 1, as evidence on each qubit's readout error.</summary>
internal sealed class CalibrationCircuit
{
    // Null where the qubits are known to err independently.
    private readonly ShotTable? table;
    private readonly bool preparesOnes;

    public CalibrationCircuit(ShotTable table, bool preparesOnes)
    {
        ArgumentOutOfRangeException.ThrowIfZero(table.Shots);
        (this.table, this.preparesOnes) = (table, preparesOnes);
        long[] wrong = new long[table.Width];
        int[] qubits = new int[table.Width];
        for (int row = 0; row < table.Rows; row++)
        {
            foreach (int qubit in Misread(table.Bits(row), qubits))
            {
                wrong[qubit] += table.Count(row);
            }
        }

        Errors = Array.ConvertAll(wrong, count => new Proportion(table.Shots, count));
    }

    /// <summary>From each qubit's count of wrong readings, for qubits that err independently.</summary>
    public CalibrationCircuit(long shots, IEnumerable<long> wrong) =>
        Errors = [.. wrong.Select(count => new Proportion(shots, count))];

    public Proportion[] Errors { get; }

    /// <summary>
    /// Adds the covariance that these shots leave on values with the given derivatives by the errors.
    /// </summary>
    /// <param name="slopes">For each qubit, the derivative of each value.</param>
    /// <param name="covariance">One row and one column for each value.</param>
    public void AddCovariance(double[][] slopes, double[,] covariance)
    {
        for (int qubit = 0; qubit < Errors.Length; qubit++)
        {
            Proportion error = Errors[qubit];
            AddSquare(covariance, slopes[qubit], error.Variance - (table is null ? 0 : error.PlainVariance));
        }

        if (table is null)
        {
            return;
        }

        // Whole shots are the independent draws: qubits that err together add to each other's error.
        double shots = table.Shots;
        double[] influence = new double[covariance.GetLength(0)];
        double[] mean = new double[influence.Length];
        int[] qubits = new int[table.Width];
        for (int row = 0; row < table.Rows; row++)
        {
            Array.Clear(influence);
            double share = table.Count(row) / shots;
            foreach (int qubit in Misread(table.Bits(row), qubits))
            {
                for (int k = 0; k < influence.Length; k++)
                {
                    influence[k] += slopes[qubit][k];
                }
            }

            for (int k = 0; k < influence.Length; k++)
            {
                mean[k] += share * influence[k];
            }

            AddSquare(covariance, influence, share / shots);
        }

        AddSquare(covariance, mean, -1 / shots);
    }

    private static void AddSquare(double[,] sum, double[] vector, double weight)
    {
        for (int k = 0; k < vector.Length; k++)
        {
            for (int l = 0; l < vector.Length; l++)
            {
                sum[k, l] += weight * vector[k] * vector[l];
            }
        }
    }

    private Span<int> Misread(ReadOnlySpan<ulong> bits, int[] qubits)
    {
        int found = 0;
        for (int word = 0; word < bits.Length; word++)
        {
            ulong used = ulong.MaxValue >> Math.Max(0, (64 * (word + 1)) - qubits.Length);
            for (ulong wrong = preparesOnes ? ~bits[word] & used : bits[word]; wrong != 0; wrong &= wrong - 1)
            {
                qubits[found++] = (64 * word) + BitOperations.TrailingZeroCount(wrong);
            }
        }

        return qubits.AsSpan(0, found);
    }
}
