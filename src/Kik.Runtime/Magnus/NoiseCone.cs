using System.Collections.Immutable;

namespace Kik.Runtime;

/// <summary>Some of a step's noise terms, with only those drives that move their qubits.</summary>
/// <param name="Qubits">The step's qubit for each of the cone's, in rising order.</param>
/// <param name="Generator">The drives and the noise terms, renumbered.</param>
/// <param name="Noise">Each noise term's origin, and its qubits in the step's numbering.</param>
internal sealed record NoiseCone(
    ImmutableArray<int> Qubits, Generator Generator, ImmutableArray<(Origin Origin, ImmutableArray<int> Qubits)> Noise)
{
    /// <summary>The cones that together hold every noise term once.</summary>
    public static List<NoiseCone> Of(Generator generator, List<Block> drives)
    {
        var driveOf = new Block?[generator.Width];
        foreach (Block drive in drives)
        {
            foreach (int qubit in drive.Qubits)
            {
                driveOf[qubit] = drive;
            }
        }

        return
        [
            .. generator.Terms.OfType<JumpTerm>().GroupBy(Reach, QubitLists.Comparer).Select(group =>
            {
                ImmutableArray<int> qubits = group.Key;
                IEnumerable<Term> terms = qubits.Select(qubit => driveOf[qubit]).OfType<Block>().Distinct()
                    .SelectMany(drive => drive.Generator.Terms.Select(term => term.Renumbered(j => drive.Qubits[j])))
                    .Concat(group);
                return new NoiseCone(
                    qubits,
                    generator.With(
                        qubits.Length, [.. terms.Select(term => term.Renumbered(j => qubits.BinarySearch(j)))]),
                    [.. group.Select(term => (term.Origin, term.Qubits))]);
            }),
        ];

        ImmutableArray<int> Reach(JumpTerm term) =>
            [.. term.Qubits.DefaultIfEmpty().SelectMany(qubit => driveOf[qubit]?.Qubits ?? [qubit]).Distinct().Order()];
    }
}

/// <summary>Lists of qubits as keys.</summary>
internal static class QubitLists
{
    public static IEqualityComparer<ImmutableArray<int>> Comparer { get; } =
        EqualityComparer<ImmutableArray<int>>.Create(
            static (left, right) => left.AsSpan().SequenceEqual(right.AsSpan()),
            static qubits => qubits.Aggregate(0, HashCode.Combine));

    /// <summary>The entries of <paramref name="qubits"/> at the given positions.</summary>
    public static ImmutableArray<int> At(this ImmutableArray<int> qubits, ImmutableArray<int> positions) =>
        ImmutableArray.CreateRange(positions, static (position, all) => all[position], qubits);
}
