using KikLang;
using Sylvan.Data.Csv;

namespace Kik.Sources;

/// <summary>Splits CSV into rows of cells, and finds the place of each.</summary>
internal static class DelimitedText
{
    private const int LongestRow = 1 << 20;

    /// <summary>The delimiters to try: the one that a <c>sep=</c> line names, else the usual ones.</summary>
    public static string Delimiters(SourceText source) =>
        source.Plain.AsSpan().TrimStart('"') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', char named, ..]
        && ",;\t|: ".Contains(named)
            ? named.ToString()
            : ",;\t| ";

    public static IEnumerable<TableRow> Rows(SourceText source, char delimiter)
    {
        CsvDataReaderOptions options = new()
        {
            Delimiter = delimiter,
            HasHeaders = false,
            CsvStyle = CsvStyle.Lax,
            Comment = '\0',
            MaxBufferSize = LongestRow,
        };
        int offset = 0;
        using CsvDataReader reader =
            Guarded(source, offset, () => CsvDataReader.Create(new StringReader(source.Plain), options));
        Func<bool> read = reader.Read;
        while (Guarded(source, offset, read))
        {
            TableRow.Extent[] cells = Locate(source, reader, delimiter, ref offset);
            if (Array.Exists(cells, cell => cell.End > cell.Start))
            {
                yield return new TableRow(source, cells);
            }
        }
    }

    private static T Guarded<T>(SourceText source, int offset, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (FormatException)
        {
            throw new KikException(Diagnostic.Error("invalid-table", new SourceSpan(source, offset, offset),
                $"this row leaves a quote open, or is longer than the limit of {LongestRow} characters"));
        }
    }

    // The reader gives text but no places, so each field is looked for where the last one ended.
    private static TableRow.Extent[] Locate(SourceText source, CsvDataReader reader, char delimiter, ref int offset)
    {
        ReadOnlySpan<char> record = reader.GetRawRecordSpan();
        int start = offset + Math.Max(0, source.Plain.AsSpan(offset).IndexOf(record));
        offset = Math.Min(start + record.Length, source.Plain.Length);
        List<TableRow.Extent> cells = new(reader.RowFieldCount);
        for (int column = 0, at = start; column < reader.RowFieldCount && at <= offset; column++)
        {
            ReadOnlySpan<char> rest = source.Plain.AsSpan(at, offset - at);
            ReadOnlySpan<char> field = reader.GetFieldSpan(column);
            int quotes = rest.StartsWith('"') ? 1 : 0;
            ReadOnlySpan<char> written =
                quotes == 1 && field.Contains('"') ? field.ToString().Replace("\"", "\"\"") : field;
            bool isClosed = rest[quotes..].StartsWith(written)
                && (quotes == 0 || rest[(1 + written.Length)..].StartsWith('"'));
            if (!isClosed && !rest[quotes..].StartsWith(field.TrimEnd()))
            {
                // Text after the closing quote, as in `"a" b`: the cell is taken as written.
                int closing = rest[quotes..].IndexOf('"') + 1;
                int length = rest[closing..].IndexOfAny(delimiter, '\n');
                written = length < 0 ? rest : rest[..(closing + length)];
                quotes = 0;
            }
            else if (!isClosed)
            {
                written = field.TrimEnd();
                if (!rest[(quotes + written.Length)..].StartsWith('"'))
                {
                    throw new Cell(new SourceSpan(source, at, at + 1))
                        .Refuse("invalid-table", "this quote is never closed");
                }
            }

            Cell cell = new Cell(new SourceSpan(source, at + quotes, at + quotes + written.Length))
                .Slice(0, written.Length);
            cell = cell.Characters is ['"', .., '"'] && quotes == 0 ? cell.Slice(1, cell.Characters.Length - 2) : cell;
            if (delimiter != ' ' || !(cell.IsEmpty || cell.Characters is "#"))
            {
                cells.Add(new TableRow.Extent(cell.Span.Start, cell.Span.End));
            }

            int next = rest[(quotes + written.Length)..].IndexOf(delimiter);
            at = next < 0 ? int.MaxValue : at + quotes + written.Length + next + 1;
        }

        return [.. cells];
    }
}
