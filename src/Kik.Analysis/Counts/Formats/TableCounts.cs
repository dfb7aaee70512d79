using System.Text;
using Kik.Sources;

namespace Kik.Analysis;

/// <summary>
/// Counts in a table with a column of bit strings: a row for each outcome, a row for each shot, or a column of counts
/// for each circuit.
/// </summary>
internal sealed class TableCounts
{
    private static readonly string[] BitNames =
        ["bitstring", "bit string", "bitstrings", "bits", "outcome", "outcomes", "measurement", "state", "result", "key"];

    private static readonly string[] CountNames =
        ["count", "counts", "occurrences", "frequency", "freq", "shot count", "n", "shots", "probability", "prob"];

    private static readonly string[] CircuitNames = ["circuit", "circuit name", "name", "file"];
    private static readonly string[] ShotNames = ["shot", "shot index", "shot number", "shot id", "repetition"];

    private readonly CountsReader reader;
    private readonly Table table;
    private readonly int bits;

    private TableCounts(CountsReader reader, Table table) =>
        (this.reader, this.table, bits) = (reader, table, ColumnNames.Find(table, BitNames));

    public static IReadOnlyList<CountsEntry> Find(CountsReader reader, SourceFiles files, string path) =>
        Table.Read(files, path, IsHeader) is { } table ? new TableCounts(reader, table).Entries() : [];

    // A lone word such as "Result" is more likely a title than a header, unless it plainly names bit strings.
    private static bool IsHeader(IReadOnlyList<string> names) =>
        ColumnNames.Has(names, names.Count(name => name != "") > 1 ? BitNames : BitNames[..3])
        && (ColumnNames.Has(names, BitNames[..6]) || !names.Any(name => name.Contains(':', StringComparison.Ordinal)));

    private List<CountsEntry> Entries()
    {
        int count = ColumnNames.Find(table, CountNames);
        int circuit = ColumnNames.Find(table, CircuitNames);
        int cycles = ColumnNames.Find(table, "cycles", "k");
        int round = ColumnNames.Find(table, "round");
        if (count < 0 && circuit < 0 && cycles < 0 && CircuitColumns() is { Length: > 0 } columns)
        {
            return
            [
                .. columns.Select(column => Entry(
                    table.Rows.Where(row => !row[column].IsEmpty).ToArray(), column, table.Header[column],
                    new EntryFacts(table.Path) { Labels = columns.Length > 1 ? [table.Header[column].Text] : [] })),
            ];
        }

        int[] used = [bits, count, circuit, cycles];
        List<CountsEntry> entries = [];
        foreach (var rows in table.Rows.Where(row => Array.Exists(used, column => !row[column].IsEmpty))
            .GroupBy(row => (Circuit: row[circuit].Text, Cycles: row[cycles].Text, Round: row[round].Text)))
        {
            TableRow first = rows.First();
            if (circuit >= 0 && first[circuit].IsEmpty)
            {
                throw first[circuit].Refuse("unexpected-value", "this row does not name its circuit");
            }

            EntryFacts facts = new(table.Path)
            {
                Labels = circuit < 0 ? [] : [rows.Key.Circuit],
                Cycles = first[cycles].IsEmpty ? null : table.Whole(first[cycles]),
            };
            entries.Add(entries.Count < CountsReader.MostEntries
                ? Entry([.. rows], count, first[circuit < 0 ? bits : circuit], facts)
                : throw first[0].Refuse("too-many-circuits", $"a file may hold {CountsReader.MostEntries} circuits"));
        }

        return entries;
    }

    // Columns of numbers beside bit strings that never repeat are counts. Beside single shots they are something else.
    private int[] CircuitColumns()
    {
        HashSet<string> seen = [];
        return ColumnNames.Find(table, ShotNames) >= 0 || !table.Rows.All(row => seen.Add(row[bits].Text)) ? [] :
        [
            .. Enumerable.Range(0, table.Names.Count).Where(column =>
                column != bits && table.Names[column] is not ("" or "index" or "unnamed: 0")
                && table.Rows.Any(row => Table.IsNumber(row[column]))),
        ];
    }

    private CountsEntry Entry(TableRow[] rows, int count, Cell place, EntryFacts facts)
    {
        OutcomeList outcomes = new(visitor =>
        {
            foreach (TableRow row in rows)
            {
                Cell key = row[bits];
                if (key.IsStoredNumber && key.Characters.Length > OutcomeDecoder.SpreadsheetDigits)
                {
                    throw key.Refuse(
                        "mangled-bits",
                        $"{key.Description} is stored as a number, of which a spreadsheet keeps only "
                        + $"{OutcomeDecoder.SpreadsheetDigits} digits",
                        "Go back to the original file, or import the column into the spreadsheet as text.");
                }

                visitor(Encoding.UTF8.GetBytes(key.Text), count < 0 ? 1 : table.Real(row[count]), key.Refuse);
            }
        })
        {
            IsFromTable = true,
            HoldsProbabilities = count >= 0 && table.Names[count].StartsWith("prob", StringComparison.Ordinal),
        };
        return outcomes.ToEntry(reader, count < 0 ? "table of shots" : "table of counts", facts, place.Refuse);
    }
}
