using System.Collections.Immutable;
using Kik.Sources;
using KikLang;

namespace Kik.Runtime;

/// <summary>A generator of any width, for acting matrix-free: dr/dt = Σ Strength(t) · piece · r.</summary>
/// <param name="Pieces">One for each signal and set of qubits.</param>
/// <param name="Panels">In order. Inside each, every strength is analytic and close to a polynomial.</param>
internal sealed record SparseGenerator(ImmutableArray<LocalPiece> Pieces, ImmutableArray<Panel> Panels)
{
    public static SparseGenerator Of(ResolvedGenerator source)
    {
        OrderedDictionary<(Signal Shape, PauliString Support), List<TermProduct>> groups = [];
        for (int i = 0; i < source.Products.Length; i++)
        {
            foreach (TermProduct product in source.Products[i])
            {
                PauliString support = SupportOf(product, source.Generator.Terms[i].Origin.Span);
                groups.TryAdd((product.Shape, support), []);
                groups[(product.Shape, support)].Add(product);
            }
        }

        return new SparseGenerator(
            [
                .. groups.Select(group =>
                {
                    ImmutableArray<int> qubits = [.. group.Key.Support.Factors.Select(factor => factor.Qubit)];
                    return new LocalPiece(
                        group.Key.Shape, qubits, [.. group.Value.Select(product => product.MoveOn(qubits.AsSpan()))]);
                }),
            ],
            source.Panels);
    }

    // A string of Z serves as a set of qubits that can be a key. A product on no qubit goes with qubit 0.
    private static PauliString SupportOf(TermProduct product, SourceSpan span)
    {
        int[] qubits =
            [.. product.Left.Factors.Concat(product.Right.Factors).Select(factor => factor.Qubit).Distinct()];
        return qubits.Length <= PauliIndex.MostQubits
            ? PauliString.Of(qubits.DefaultIfEmpty().Select(qubit => new PauliFactor(qubit, Pauli.Z)))
            : throw new KikException(Diagnostic
                .Error(
                    "term-too-wide",
                    span,
                    $"a product of operators may span {PauliIndex.MostQubits} qubits, but this spans {qubits.Length}")
                .WithHint("Write it as gates on a few qubits each."));
    }
}

/// <summary>A sparse matrix on the Pauli coefficients of a few qubits, times a signal.</summary>
/// <param name="Strength"><see cref="Signal.One"/> where it is constant.</param>
/// <param name="Qubits">The generator's qubit for each base-4 digit of an index, in rising order.</param>
/// <param name="Moves">The summands of the matrix.</param>
internal sealed record LocalPiece(Signal Strength, ImmutableArray<int> Qubits, ImmutableArray<PauliMove> Moves)
{
    /// <summary>A bound on the matrix's norm, by rows, by columns or spectral.</summary>
    public double Norm { get; } = Moves.Sum(move => move.Sandwiched.Magnitude + move.Direct.Magnitude);

    /// <summary>Dense and row-major, so only for a few qubits.</summary>
    public double[] Matrix()
    {
        int side = 1 << (2 * Qubits.Length);
        double[] matrix = new double[side * side];
        foreach (PauliMove move in Moves)
        {
            move.AddTo(matrix, side);
        }

        return matrix;
    }
}
