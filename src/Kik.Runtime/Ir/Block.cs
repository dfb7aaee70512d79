using System.Collections.Immutable;

namespace Kik.Runtime;

/// <summary>Terms of a generator that are tied together by shared qubits, and so commute with all its others.</summary>
/// <param name="Qubits">The whole generator's qubit for each of this block's, in rising order.</param>
/// <param name="Generator">The block's terms, renumbered.</param>
internal sealed record Block(ImmutableArray<int> Qubits, Generator Generator)
{
    /// <summary>The blocks that the kept terms fall into. A term on no qubit goes with qubit 0.</summary>
    public static List<Block> Split(Generator whole, Func<Term, bool> keep)
    {
        int[] leaders = [.. Enumerable.Range(0, whole.Width)];
        Term[] terms = [.. whole.Terms.Where(keep)];
        foreach (Term term in terms)
        {
            int first = term.Qubits.FirstOrDefault();
            foreach (int qubit in term.Qubits)
            {
                leaders[LeaderOf(qubit)] = LeaderOf(first);
            }
        }

        ILookup<int, int> members = Enumerable.Range(0, whole.Width).ToLookup(LeaderOf);
        return
        [
            .. terms.GroupBy(term => LeaderOf(term.Qubits.FirstOrDefault())).Select(group =>
            {
                ImmutableArray<int> qubits = [.. members[group.Key]];
                IEnumerable<Term> renumbered = qubits.Length == whole.Width
                    ? group
                    : group.Select(term => term.Renumbered(qubit => qubits.BinarySearch(qubit)));
                return new Block(qubits, whole.With(qubits.Length, [.. renumbered]));
            }),
        ];

        int LeaderOf(int qubit)
        {
            while (leaders[qubit] != qubit)
            {
                qubit = leaders[qubit] = leaders[leaders[qubit]];
            }

            return qubit;
        }
    }

    /// <summary>This block as a step of its own, in place of the whole generator's.</summary>
    public Step Within(Step whole) => new(
        Qubits.Length == whole.Qubits.Length ? whole.Qubits : [.. Qubits.Select(qubit => whole.Qubits[qubit])],
        Generator,
        whole.Start);
}
