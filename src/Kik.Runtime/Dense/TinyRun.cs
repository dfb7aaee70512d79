using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Kik.Runtime.Dense;

/// <summary>
/// Jobs on up to three qubits. Their state is no larger than a step's matrix, so merging or scheduling steps would
/// take longer than applying them one by one.
/// </summary>
internal static unsafe class TinyRun
{
    public const int MostQubits = Transfer.Widest;

    private static ReadOnlySpan<int> Order => [0, 1, 2];

    public static IEnumerable<Survival> Survivals(SurvivalJob job, int lastCircuit, RunContext context)
    {
        double[] state = Ground(job.QubitCount);
        Apply(job.Preparation, state, context);
        double[] undone = job.Unpreparation.IsEmpty ? state : new double[state.Length];
        double[]? stride = null;
        for (int k = 0; k <= lastCircuit; k++)
        {
            if (k > 0 && job.Stride > state.Length)
            {
                stride ??= Power(Superoperator.Of(job.Cycle, job.QubitCount, context.Propagators), job.Stride, state.Length);
                Apply(stride, Order[..job.QubitCount], state);
            }
            else
            {
                for (int cycle = 0; k > 0 && cycle < job.Stride; cycle++)
                {
                    Apply(job.Cycle, state, context);
                }
            }

            state.CopyTo(undone, 0);
            Apply(job.Unpreparation, undone, context);
            context.Progress?.Invoke((k + 1.0) / (lastCircuit + 1));
            yield return Measure(undone, job, k);
        }
    }

    public static double Fidelity(FidelityJob job, RunContext context)
    {
        double[] state = Ground(job.QubitCount);
        Apply(job.Preparation.Ideal(), state, context);
        double[] ideal = [.. state];
        Apply(job.Circuit, state, context);
        Apply(job.Circuit.Ideal(), ideal, context);
        double overlap = 0;
        for (int index = 0; index < state.Length; index++)
        {
            overlap += state[index] * ideal[index];
        }

        return overlap / (1 << job.QubitCount);
    }

    /// <summary>Applies a matrix whose digit j is qubits[j] to the coefficients of up to three qubits.</summary>
    [SkipLocalsInit]
    public static void Apply(double[] matrix, ReadOnlySpan<int> qubits, double[] state)
    {
        int side = 1 << (2 * qubits.Length);
        int* offsets = stackalloc int[1 << (2 * MostQubits)];
        double* gathered = stackalloc double[1 << (2 * MostQubits)];
        offsets[0] = 0;
        for (int digit = 0, filled = 1; digit < qubits.Length; digit++, filled *= 4)
        {
            for (int index = filled; index < 4 * filled; index++)
            {
                offsets[index] = offsets[index - filled] + (1 << (2 * qubits[digit]));
            }
        }

        int mask = offsets[side - 1];
        fixed (double* entries = matrix.AsSpan(0, side * side))
        {
            for (int rest = 0; rest < state.Length; rest = ((rest | mask) + 1) & ~mask)
            {
                for (int column = 0; column < side; column++)
                {
                    gathered[column] = state[rest + offsets[column]];
                }

                for (int row = 0; row < side; row++)
                {
                    Vector256<double> sum = default;
                    for (int column = 0; column < side; column += 4)
                    {
                        sum = Vector256.MultiplyAddEstimate(
                            Vector256.Load(entries + (row * side) + column), Vector256.Load(gathered + column), sum);
                    }

                    state[rest + offsets[row]] = Vector256.Sum(sum);
                }
            }
        }
    }

    private static double[] Ground(int qubitCount)
    {
        double[] state = new double[1 << (2 * qubitCount)];
        for (int index = 0; index < state.Length; index++)
        {
            // Every digit is I or Z, whose two bits are equal.
            state[index] = ((index ^ (index >> 1)) & 0b010101) == 0 ? 1 : 0;
        }

        return state;
    }

    private static void Apply(Circuit circuit, double[] state, RunContext context)
    {
        foreach (Step step in circuit.Steps)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            Apply(context.Propagators.Transfer(step.Generator, context.Cancellation), step.Qubits.AsSpan(), state);
        }
    }

    private static double[] Power(double[] matrix, int exponent, int side)
    {
        if (exponent == 1)
        {
            return matrix;
        }

        double[] lower = Power(matrix, exponent % 2 == 0 ? exponent / 2 : exponent - 1, side);
        double[] power = new double[matrix.Length];
        RealMatrix.Multiply(lower, exponent % 2 == 0 ? lower : matrix, power, side);
        return power;
    }

    private static Survival Measure(double[] state, SurvivalJob job, int k)
    {
        fixed (double* coefficients = state)
        {
            Readout readout = new(coefficients, Order[..job.QubitCount]);
            ImmutableArray<Detection> detections = job.Shots is null ? [] : [.. job.Shots.ReadsZero.Select(Detection.Of)];
            return readout.Measure(job.Observable.AsSpan(), detections, job.Shots, k);
        }
    }
}
