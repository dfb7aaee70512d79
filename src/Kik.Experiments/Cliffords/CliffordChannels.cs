using Kik.Compiler;
using Kik.Runtime;

namespace Kik.Experiments;

/// <summary>
/// What the Cliffords on one or two qubits do on a point's device. A CNOT holds both qubits, so nothing overlaps it,
/// and a Clifford's channel is exactly the product of those of its stages: a layer, with the CNOT before it. Each
/// distinct stage is compiled once, when it is first played. Any number of threads may share this.
/// </summary>
internal sealed class CliffordChannels
{
    private readonly Point point;
    private readonly CliffordGroup group;
    private readonly Propagators propagators;
    private readonly bool splitsAtCnots;

    // Two threads may build the same entry, to the same bits.
    private readonly PauliVector[]?[] forward, backward;

    public CliffordChannels(Point point, CliffordGroup group, Propagators propagators)
    {
        (this.point, this.group, this.propagators) = (point, group, propagators);

        // Where `cx` is a circuit of several gates, a neighbouring turn can slide in beside one of them.
        splitsAtCnots = group.QubitCount == 1
            || point.Play([CliffordGroup.Cnot]).Entries is [{ Operation.Qubits.Length: 2 }];
        int stages = splitsAtCnots ? 2 * group.LayerCount : group.Count;
        (forward, backward) = (new PauliVector[stages][], new PauliVector[stages][]);
        Start = PauliVector.Ground(group.QubitCount).Through(PauliVector.Columns(Transfer(point.Initial)));
    }

    /// <summary>The state after the device's <c>initial</c> errors.</summary>
    public PauliVector Start { get; }

    public double[] Transfer(Circuit circuit) => Superoperator.Of(circuit, group.QubitCount, propagators);

    public void Play(int element, ref PauliVector state) => Move(element, ref state, forward);

    /// <summary>What to measure before a Clifford's pulse inverse, to get what an observable gives after it.</summary>
    public PauliVector BeforeInverse(int element, PauliVector observable)
    {
        // The inverse plays the stages last to first, so an observable that runs backwards meets them first to last.
        Move(element, ref observable, backward);
        return observable;
    }

    private void Move(int element, ref PauliVector vector, PauliVector[]?[] stages)
    {
        if (!splitsAtCnots)
        {
            PauliVector.Move(ref vector, stages[element] ??= Build(group.Gates(element), stages));
            return;
        }

        ReadOnlySpan<short> layers = group.Layers(element);
        for (int index = 0; index < layers.Length; index++)
        {
            int stage = (2 * layers[index]) + Math.Min(index, 1);
            PauliVector.Move(
                ref vector, stages[stage] ??= Build(CliffordGroup.GatesOfLayer(layers[index], index > 0), stages));
        }
    }

    private PauliVector[] Build(IEnumerable<CliffordGate> gates, PauliVector[]?[] stages)
    {
        Timetable timetable = point.Play(gates);
        return stages == forward
            ? PauliVector.Columns(Transfer(point.Lower(timetable)))
            : PauliVector.Rows(Transfer(point.Lower(timetable.Inverse())));
    }
}
