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
        int[] leaders = Leaders(whole, keep);
        Dictionary<int, (List<int> Qubits, List<Term> Terms)> parts = [];
        foreach (Term term in whole.Terms)
        {
            if (keep(term))
            {
                int leader = leaders[term.Qubits.FirstOrDefault()];
                (parts.TryGetValue(leader, out var part) ? part : parts[leader] = ([], [])).Terms.Add(term);
            }
        }

        int[] places = new int[whole.Width];
        for (int qubit = 0; qubit < whole.Width; qubit++)
        {
            if (parts.TryGetValue(leaders[qubit], out var part))
            {
                places[qubit] = part.Qubits.Count;
                part.Qubits.Add(qubit);
            }
        }

        List<Block> blocks = new(parts.Count);
        Func<int, int> placeOf = qubit => places[qubit];
        foreach ((List<int> qubits, List<Term> terms) in parts.Values)
        {
            for (int index = 0; qubits.Count < whole.Width && index < terms.Count; index++)
            {
                terms[index] = terms[index].Renumbered(placeOf);
            }

            bool isWhole = qubits.Count == whole.Width && terms.Count == whole.Terms.Length;
            blocks.Add(new Block([.. qubits], isWhole ? whole : whole.With(qubits.Count, [.. terms])));
        }

        return blocks;
    }

    /// <summary>This block as a step of its own, in place of the whole generator's.</summary>
    public Step Within(Step whole) => new(
        Qubits.Length == whole.Qubits.Length
            ? whole.Qubits
            : ImmutableArray.CreateRange(Qubits, static (qubit, outer) => outer[qubit], whole.Qubits),
        Generator,
        whole.Start);

    // For each qubit, one that stands for all that the kept terms tie to it.
    private static int[] Leaders(Generator whole, Func<Term, bool> keep)
    {
        int[] leaders = new int[whole.Width];
        for (int qubit = 0; qubit < leaders.Length; qubit++)
        {
            leaders[qubit] = qubit;
        }

        foreach (Term term in whole.Terms)
        {
            ImmutableArray<int> qubits = keep(term) ? term.Qubits : [];
            foreach (int qubit in qubits)
            {
                leaders[LeaderOf(qubit)] = LeaderOf(qubits[0]);
            }
        }

        for (int qubit = 0; qubit < leaders.Length; qubit++)
        {
            leaders[qubit] = LeaderOf(qubit);
        }

        return leaders;

        int LeaderOf(int qubit)
        {
            while (leaders[qubit] != qubit)
            {
                qubit = leaders[qubit] = leaders[leaders[qubit]];
            }

            return qubit;
        }
    }
}
