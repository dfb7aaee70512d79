using System.Globalization;
using System.Text;
using Kik.Sources;

namespace Kik.Analysis;

internal sealed partial class TableCounts
{
    // The rows of a long table whose head this is. Null where one of them needs more than the plainest reading.
    private List<CountsEntry>? EntriesInPlace(LongTable whole)
    {
        int count = ColumnNames.Find(table, CountNames);
        if (count < 0 && UnnamedCounts().Length > 0)
        {
            return null;
        }

        OrderedDictionary<(string, string, string), (EntryFacts Facts, List<(Range Key, long Count)> Rows)> found = [];
        List<(Range Key, long Count)>? current = null;
        Range[] previous = new Range[table.Header.Count];
        return whole.TryVisit(Take)
            ? [.. found.Values.Select(own => EntryInPlace(whole, own.Rows, count, own.Facts))]
            : null;

        bool Take(Range[] cells)
        {
            long? weight = count < 0 ? 1 : WholeAt(cells, count);
            if (weight is null || OutcomeKey.Parse(At(cells, bits)).Form == KeyForm.Other)
            {
                return false;
            }

            if (current is null || !(Repeats(cells, circuit) && Repeats(cells, cycles) && Repeats(cells, round)))
            {
                cells.CopyTo(previous, 0);
                current = RowsOf(cells);
            }

            current?.Add((cells[bits], weight.Value));
            return current is not null;
        }

        List<(Range, long)>? RowsOf(Range[] cells)
        {
            (string Label, string, string) key = (TextAt(cells, circuit), TextAt(cells, cycles), TextAt(cells, round));
            if (found.TryGetValue(key, out var known))
            {
                return known.Rows;
            }

            EntryFacts facts = new(table.Path)
            {
                Labels = circuit < 0 ? [] : [key.Label],
                Cycles = WholeAt(cells, cycles),
                Shots = total == count ? null : WholeAt(cells, total),
            };
            bool isPlain = (circuit < 0 || key.Label.Length > 0) && found.Count < CountsReader.MostEntries
                && (facts.Cycles is not null || At(cells, cycles).IsEmpty)
                && (total < 0 || total == count || facts.Shots is > 0 and <= Limits.Shots);
            return isPlain ? (found[key] = (facts, [])).Rows : null;
        }

        ReadOnlySpan<byte> At(Range[] cells, int column) => column < 0 ? [] : whole.Bytes[cells[column]];

        string TextAt(Range[] cells, int column) => Encoding.ASCII.GetString(At(cells, column)).Trim();

        bool Repeats(Range[] cells, int column) => At(cells, column).SequenceEqual(At(previous, column));

        long? WholeAt(Range[] cells, int column) =>
            long.TryParse(At(cells, column), NumberStyles.None, CultureInfo.InvariantCulture, out long number)
                ? number
                : null;
    }

    private CountsEntry EntryInPlace(LongTable whole, List<(Range Key, long Count)> own, int count, EntryFacts facts)
    {
        return EntryOf(Visit, count, RefuserAt(own[0].Key), facts);

        Refuser RefuserAt(Range cell) => (code, message, hint) => whole.Refuse(cell, code, message, hint);

        void Visit(OutcomeVisitor visitor) =>
            own.ForEach(row => visitor(whole.Bytes[row.Key], row.Count, RefuserAt(row.Key)));
    }
}
