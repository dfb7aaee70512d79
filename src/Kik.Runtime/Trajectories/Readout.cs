using System.Collections.Immutable;
using System.Numerics;
using System.Runtime.Intrinsics;

namespace Kik.Runtime.Trajectories;

/// <summary>The expectation of a product of one-qubit operators, each turned to its own eigenbasis.</summary>
internal sealed unsafe class Readout
{
    private readonly List<(QubitGroup Qubit, Lanes[] Matrix)> rotations = [];
    private readonly (double Zero, double One)[] eigenvalues;
    private readonly Vector256<double> laneWeights;

    public Readout(ImmutableArray<QubitOperator> observable)
    {
        eigenvalues = new (double, double)[Math.Max(observable.Length, Lanes.Qubits)];
        Array.Fill(eigenvalues, (1, 0));
        (double lowest, double highest) = (1, 1);
        for (int qubit = 0; qubit < observable.Length; qubit++)
        {
            (double mean, double x, double y, double z) = observable[qubit];
            double across = double.Hypot(x, y);
            double length = across == 0 ? z : double.Hypot(across, z);
            (double zero, double one) = eigenvalues[qubit] = (mean + length, mean - length);
            double[] products = [lowest * zero, lowest * one, highest * zero, highest * one];
            (lowest, highest) = (products.Min(), products.Max());
            if (across != 0)
            {
                (double sine, double cosine) = Math.SinCos(Math.Atan2(across, z) / 2);
                Complex phase = new(x / across, -y / across);
                QubitGroup group = new([qubit]);
                rotations.Add((group, group.Arrange([cosine, sine * phase, -sine, cosine * phase])));
            }
        }

        Range = Math.Max(highest, 0) - Math.Min(lowest, 0);
        ((double a0, double a1), (double b0, double b1)) = (eigenvalues[0], eigenvalues[1]);
        laneWeights = Vector256.Create(a0 * b0, a1 * b0, a0 * b1, a1 * b1);
    }

    /// <summary>The most by which the values of two states, lost ones included, can differ.</summary>
    public double Range { get; }

    /// <summary>⟨ψ|O|ψ⟩, not divided by the norm. It overwrites the state.</summary>
    public double Of(StateVector state)
    {
        foreach ((QubitGroup qubit, Lanes[] matrix) in rotations)
        {
            qubit.Apply(matrix, state);
        }

        return Vector256.Dot(Sum(state.Data, eigenvalues.Length - 1), laneWeights);
    }

    // Over the qubits up to this one. A perfect readout has zero weights, and so reads a single amplitude.
    private Vector256<double> Sum(Lanes* first, int qubit)
    {
        if (qubit < Lanes.Qubits)
        {
            return first->SquaredModuli;
        }

        (double zero, double one) = eigenvalues[qubit];
        Vector256<double> sum = Sum(first, qubit - 1) * zero;
        return one == 0 ? sum : sum + (Sum(first + (1L << (qubit - Lanes.Qubits)), qubit - 1) * one);
    }
}
