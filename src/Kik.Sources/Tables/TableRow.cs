namespace Kik.Sources;

/// <summary>A row that has at least one cell with something in it.</summary>
internal readonly struct TableRow(SourceText source, TableRow.Extent[] cells)
{
    public int Count => cells.Length;

    public SourceSpan Span => new(source, cells[0].Start, cells[^1].End);

    public IEnumerable<Cell> Cells
    {
        get
        {
            TableRow row = this;
            return Enumerable.Range(0, Count).Select(column => row[column]);
        }
    }

    /// <summary>An empty cell where the row is too short, or the column is -1 for absent.</summary>
    public Cell this[int column] => column >= 0 && column < cells.Length
        ? new Cell(new SourceSpan(source, cells[column].Start, cells[column].End), cells[column].IsStoredNumber)
        : new Cell(new SourceSpan(source, cells[^1].End, cells[^1].End));

    /// <summary>A cell without its source, which a million rows need not repeat.</summary>
    internal readonly record struct Extent(int Start, int End, bool IsStoredNumber = false);
}
