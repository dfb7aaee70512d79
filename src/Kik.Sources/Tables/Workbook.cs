using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Xml;
using KikLang;

namespace Kik.Sources;

/// <summary>
/// Reads the cells of an .xlsx file. The libraries for it need a process-wide code page provider, and do not bound
/// what they decompress.
/// </summary>
internal sealed class Workbook
{
    private const int LastRow = 1 << 20;
    private const int LastColumn = 1 << 14;

    // XML is slow to read, and a file past the limit must be refused quickly.
    private const long MostBytes = Limits.DecompressedBytes / 2;

    private readonly string path;
    private readonly ZipArchive archive;
    private long unpacked;
    private long cellCount;

    private Workbook(string path, ZipArchive archive) => (this.path, this.archive) = (path, archive);

    public static bool Opens(ReadOnlySpan<byte> bytes) => bytes.StartsWith("PK\u0003\u0004"u8);

    /// <summary>
    /// The rows of each visible sheet. Each sheet is set out as text, so that diagnostics can quote it.
    /// </summary>
    public static List<(string Name, List<TableRow> Rows)> Sheets(string path, byte[] bytes)
    {
        try
        {
            using ZipArchive archive = new(new MemoryStream(bytes));
            return new Workbook(path, archive).ReadSheets();
        }
        catch (Exception error) when (error is InvalidDataException or XmlException or IOException
            or FormatException or OverflowException or NotSupportedException or ArgumentException)
        {
            throw new KikException(Diagnostic.Error("invalid-table", path, "this is a zip file, but no whole workbook")
                .WithHint("Save the sheet again, as .xlsx or CSV."));
        }
    }

    private static IEnumerable<XmlReader> Elements(XmlReader reader, string name)
    {
        using (reader)
        {
            while (reader.Read())
            {
                if (reader.Depth > Limits.Nesting)
                {
                    throw new InvalidDataException();
                }

                if (reader.NodeType == XmlNodeType.Element && reader.LocalName == name)
                {
                    yield return reader;
                }
            }
        }
    }

    // The text of the value and string elements inside this one, less formulas and phonetic guides.
    private static string Content(XmlReader reader)
    {
        StringBuilder text = new();
        int depth = reader.Depth;
        bool isEmpty = reader.IsEmptyElement, isValue = false, isGuide = false;
        while (!isEmpty && reader.Read() && reader.Depth > depth)
        {
            if (reader.NodeType == XmlNodeType.Element)
            {
                isGuide |= reader.LocalName == "rPh";
                isValue = !isGuide && reader.LocalName is "v" or "t" && reader.Depth < Limits.Nesting;
            }
            else if (reader.NodeType == XmlNodeType.EndElement)
            {
                isValue = false;
            }
            else if (isValue)
            {
                text.Append(reader.Value);
            }
        }

        return text.ToString();
    }

    // The namespace of this attribute differs between the strict and the usual form, and its prefix between writers.
    private static string LinkOf(XmlReader sheet)
    {
        string link = "";
        while (sheet.MoveToNextAttribute())
        {
            link = sheet.LocalName == "id" ? sheet.Value : link;
        }

        sheet.MoveToElement();
        return link;
    }

    private static int Number(ReadOnlySpan<char> digits) =>
        int.Parse(digits, NumberStyles.None, CultureInfo.InvariantCulture);

    private static int ColumnOf(string reference) => reference.TakeWhile(char.IsAsciiLetterUpper)
        .Aggregate(0, (column, letter) => checked((26 * column) + (letter - 'A' + 1))) - 1;

    private List<(string, List<TableRow>)> ReadSheets()
    {
        Dictionary<string, string> parts = [];
        foreach (XmlReader link in Elements(Open("xl/_rels/workbook.xml.rels"), "Relationship"))
        {
            string target = link.GetAttribute("Target") ?? "";
            parts[link.GetAttribute("Id") ?? ""] = target.StartsWith('/') ? target[1..] : $"xl/{target}";
        }

        const string SharedStrings = "xl/sharedStrings.xml";
        List<string> strings = archive.GetEntry(SharedStrings) is null
            ? []
            : [.. Elements(Open(SharedStrings), "si").Select(Content)];
        List<(string, List<TableRow>)> sheets = [];
        foreach (XmlReader sheet in Elements(Open("xl/workbook.xml"), "sheet"))
        {
            if (sheet.GetAttribute("state") is null or "visible")
            {
                string part = parts.Remove(LinkOf(sheet), out string? target)
                    ? target
                    : throw new InvalidDataException();
                sheets.Add((sheet.GetAttribute("name") ?? "", ReadRows(part, strings)));
            }
        }

        return sheets;
    }

    private XmlReader Open(string part)
    {
        ZipArchiveEntry entry = archive.GetEntry(part) ?? throw new InvalidDataException();
        Spend(entry.Length);
        XmlReaderSettings settings = new() { CloseInput = true, MaxCharactersInDocument = entry.Length + 1 };
        return XmlReader.Create(entry.Open(), settings);
    }

    private void Spend(long bytes)
    {
        if (bytes < 0 || bytes > MostBytes - unpacked)
        {
            throw new KikException(Diagnostic.Error(
                "file-too-large", path, $"this workbook unpacks to more than the limit of {MostBytes >> 20} MiB"));
        }

        unpacked += bytes;
    }

    private List<TableRow> ReadRows(string part, List<string> strings)
    {
        StringBuilder text = new();
        List<TableRow.Extent[]> rows = [];
        int line = 1;
        foreach (XmlReader row in Elements(Open(part), "row"))
        {
            int number = row.GetAttribute("r") is { } given ? Number(given) : line;
            text.Append('\n', number >= line && number <= LastRow ? number - line : throw new InvalidDataException());
            Spend(2L * (number - line));
            List<TableRow.Extent> cells = [];
            foreach (XmlReader cell in Elements(row.ReadSubtree(), "c"))
            {
                int column = cell.GetAttribute("r") is { } reference ? ColumnOf(reference) : cells.Count;
                string type = cell.GetAttribute("t") ?? "n";
                string content = Content(cell);
                content = type == "s" && content != "" ? strings[Number(content)] : content;
                AddCell(text, cells, column, content, type == "n");
            }

            cellCount += cells.Count;
            Table.CheckSize(path, rows.Count, cellCount);
            if (cells.Exists(cell => cell.End > cell.Start))
            {
                rows.Add([.. cells]);
            }

            text.Append('\n');
            line = number + 1;
        }

        SourceText source = new(path, text.ToString());
        return rows.ConvertAll(cells => new TableRow(source, cells));
    }

    private void AddCell(StringBuilder text, List<TableRow.Extent> cells, int column, string content, bool isNumber)
    {
        if (column < cells.Count || column >= LastColumn)
        {
            throw new InvalidDataException();
        }

        // A shared string costs memory each time that it is used.
        Spend(2L * (content.Length + column - cells.Count));
        while (cells.Count <= column)
        {
            text.Append(cells.Count == 0 ? "" : "\t");
            int start = text.Length;
            text.Append(cells.Count == column ? Typography.ToPlain(content).ReplaceLineEndings(" ").Trim() : "");
            cells.Add(new TableRow.Extent(start, text.Length, isNumber));
        }
    }
}
