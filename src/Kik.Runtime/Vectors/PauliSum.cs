using System.Numerics;
using System.Runtime.CompilerServices;

namespace Kik.Runtime;

/// <summary>A sum of Pauli strings, each times a signal, that acts on a state vector without a matrix.</summary>
internal sealed unsafe class PauliSum
{
    private readonly List<Signal> shapes = [];
    private readonly Summand[] summands;

    public PauliSum(IEnumerable<(Signal Shape, PauliMask Mask)> terms)
    {
        OrderedDictionary<(int Shape, long Flips, long Signs), Complex> weights = [];
        foreach ((Signal shape, PauliMask mask) in terms)
        {
            if (!shapes.Contains(shape))
            {
                shapes.Add(shape);
            }

            (int, long, long) key = (shapes.IndexOf(shape), mask.Flips, mask.Signs);
            weights[key] = weights.GetValueOrDefault(key) + mask.Weight;
        }

        summands =
        [
            .. weights.Where(entry => entry.Value != 0).OrderBy(entry => entry.Key.Flips).Select(
                entry => new Summand(entry.Key.Shape, new PauliMask(entry.Key.Flips, entry.Key.Signs, entry.Value))),
        ];
    }

    public bool IsConstant => shapes.TrueForAll(static shape => shape is Signal.Constant);

    /// <summary>A bound on the norm.</summary>
    public double NormAt(double time)
    {
        double[] values = ValuesAt(time, 1);
        return summands.Sum(summand => Math.Abs(values[summand.Shape]) * summand.Size);
    }

    /// <summary>target = own · target + factor · this(time) · source, for two distinct vectors.</summary>
    public void Apply(double time, StateVector source, double factor, StateVector target, double own = 0)
    {
        double[] values = ValuesAt(time, factor);
        target.For(target.Length, (from, to) => Apply(values, source.Data, target.Data, own, from, to));
    }

    // Each value is followed by its negative, so that a parity picks the sign without a branch.
    private double[] ValuesAt(double time, double factor)
    {
        double[] values = new double[2 * shapes.Count];
        for (int i = 0; i < shapes.Count; i++)
        {
            values[2 * i] = factor * shapes[i].At(time);
            values[(2 * i) + 1] = -values[2 * i];
        }

        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Apply(double[] shapeValues, Lanes* source, Lanes* target, double own, int from, int to)
    {
        fixed (Summand* first = summands)
        fixed (double* values = shapeValues)
        {
            Summand* end = first + summands.Length;
            for (int row = from; row < to; row++)
            {
                Lanes sum = target[row].Times(own);
                for (Summand* summand = first; summand < end;)
                {
                    long flips = summand->Flips;
                    int column = row ^ (int)(flips >> Lanes.Qubits);
                    Lanes weight = default;
                    for (; summand < end && summand->Flips == flips; summand++)
                    {
                        int parity = BitOperations.PopCount((uint)(column & summand->RowSigns)) & 1;
                        weight = weight.Plus(values[summand->Shape + parity], summand->Weights);
                    }

                    sum = sum.Plus(weight, source[column].Shuffled(Lanes.Flipping((int)flips & (Lanes.Count - 1))));
                }

                target[row] = sum;
            }
        }
    }

    private readonly struct Summand(int shape, PauliMask mask)
    {
        public readonly Lanes Weights = Lanes.Of([Weight(mask, 0), Weight(mask, 1), Weight(mask, 2), Weight(mask, 3)]);
        public readonly long Flips = mask.Flips;
        public readonly int RowSigns = (int)(mask.Signs >> Lanes.Qubits);
        public readonly int Shape = 2 * shape;
        public readonly double Size = mask.Weight.Magnitude;

        private static Complex Weight(PauliMask mask, int lane) => mask.Factor((lane ^ mask.Flips) & (Lanes.Count - 1));
    }
}
