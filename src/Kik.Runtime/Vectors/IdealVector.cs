using System.Collections.Immutable;
using System.Numerics;

namespace Kik.Runtime;

/// <summary>A pure state that evolves without errors, from |0…0⟩.</summary>
internal interface IIdealState
{
    void Apply(Step drivesOnly);

    /// <summary>The Pauli coefficients r_P of up to 6 qubits. Base-4 digit j is on <c>qubits[j]</c>.</summary>
    double[] Reduced(ReadOnlySpan<int> qubits);
}

/// <summary>The ideal state as a vector. Successive steps on the same two qubits take one pass over it.</summary>
internal sealed class IdealVector(int qubitCount, RunContext context) : IIdealState, IDisposable
{
    private const int WidestFusion = 2;

    private readonly StateVector state = new(qubitCount, context);
    private readonly VectorStepper stepper = new();
    private ImmutableArray<int> pendingQubits = [];
    private Complex[] pending = [1];

    /// <summary>The state after all steps so far.</summary>
    public StateVector State
    {
        get
        {
            Flush();
            return state;
        }
    }

    /// <summary>The workspace for wide steps, which others may borrow.</summary>
    public VectorStepper Stepper => stepper;

    public void Apply(Step drivesOnly)
    {
        (ImmutableArray<int> qubits, Generator generator, _) = drivesOnly;
        if (qubits.Length > FusedSteps.WidestMatrix)
        {
            VectorFlow flow = VectorFlow.Unitary(context.Propagators.Resolved(generator), qubits);
            stepper.Advance(flow, State, new Panel(0, generator.Duration));
            return;
        }

        if (qubits.AsSpan().ContainsAnyExcept(pendingQubits.AsSpan()))
        {
            Widen(qubits);
        }

        pending = ComplexMatrix.Apply(
            context.Propagators.Unitary(generator, context.Cancellation),
            ImmutableArray.CreateRange(qubits, static (qubit, all) => all.IndexOf(qubit), pendingQubits).AsSpan(),
            pending);
    }

    public double[] Reduced(ReadOnlySpan<int> qubits) =>
        ComplexMatrix.ToCoefficients(new QubitGroup([.. qubits]).Reduce(State));

    public void Dispose()
    {
        state.Dispose();
        stepper.Dispose();
    }

    private void Widen(ImmutableArray<int> qubits)
    {
        if (pendingQubits.Union(qubits).Count() > Math.Max(WidestFusion, qubits.Length))
        {
            Flush();
        }

        int[] earlier = [.. Enumerable.Range(0, pendingQubits.Length)];
        pendingQubits = [.. pendingQubits.Union(qubits)];
        pending = ComplexMatrix.Apply(pending, earlier, ComplexMatrix.Identity(1 << pendingQubits.Length));
    }

    private void Flush()
    {
        if (!pendingQubits.IsEmpty)
        {
            QubitGroup group = new(pendingQubits);
            group.Apply(group.Arrange(pending), state);
            (pendingQubits, pending) = ([], [1]);
        }
    }
}
