using System.Numerics;

namespace Kik.Runtime.Dense;

/// <summary>A wide step's generator, ready to act on a state whose position j holds its qubit j.</summary>
internal sealed unsafe class BandedGenerator
{
    private const int CellsInRow = Layout.Row / Layout.Cell;
    private const int BandsOnStack = 128;

    private readonly List<Signal> shapes = [Signal.One];
    private readonly Placed[] bands;

    // The tables of all bands at a time t are the constant ones, plus each of these parts times its signal.
    private readonly List<(int Shape, int Start, double[] Table)> varying = [];

    /// <param name="source">The generator.</param>
    /// <param name="isTransposed">Whether it is to act on an observable.</param>
    /// <param name="cancellation">Checked for each summand.</param>
    public BandedGenerator(ResolvedGenerator source, bool isTransposed, CancellationToken cancellation)
    {
        List<Band> grouped = Group(source, isTransposed);
        Constant = new BandTables(grouped.Sum(band => band.TableLength));
        bands = new Placed[grouped.Count];
        for (int index = 0, start = 0; index < bands.Length; index++)
        {
            Band band = grouped[index];
            Dictionary<int, double[]> tables = [];
            foreach ((PauliMove move, int shape) in band.Moves)
            {
                cancellation.ThrowIfCancellationRequested();
                if (!tables.TryGetValue(shape, out double[]? table))
                {
                    tables[shape] = table = new double[band.TableLength];
                    varying.Add((shape, start, table));
                }

                band.Tabulate(move, table);
            }

            tables.GetValueOrDefault(0)?.CopyTo(Constant.Factors[start..]);
            bands[index] = Place(band, start, tables.Values);
            start += band.TableLength;
        }

        varying.RemoveAll(part => part.Shape == 0);
    }

    /// <summary>The tables of the terms that do not depend on time.</summary>
    public BandTables Constant { get; }

    public long Bytes => sizeof(double) * (Constant.Factors.Length + varying.Sum(part => (long)part.Table.Length));

    public BandTables NewTables() => new(Constant.Factors.Length);

    /// <summary>Writes the tables for one time.</summary>
    public void Evaluate(double time, BandTables tables)
    {
        Constant.Factors.CopyTo(tables.Factors);
        double[] values = [.. shapes.Select(shape => shape.At(time))];
        foreach ((int shape, int start, double[] table) in varying)
        {
            RealMatrix.AddScaled(tables.Factors.Slice(start, table.Length), values[shape], table);
        }
    }

    /// <summary>Makes an update, with the generator that the tables stand for.</summary>
    public void Apply(Update update, BandTables tables, Rows rows) => rows.ForEach((first, end) =>
    {
        Span<RowBand> reaching =
            bands.Length <= BandsOnStack ? stackalloc RowBand[bands.Length] : new RowBand[bands.Length];
        fixed (double* factors = tables.Factors)
        {
            for (int row = first; row < end; row++)
            {
                int count = 0;
                foreach (ref readonly Placed placed in bands.AsSpan())
                {
                    int rowClass = placed.Band.ClassOfRow(row);
                    reaching[count] = placed.Template with
                    {
                        Source = (double*)update.Source + rows.Starts[row ^ placed.RowShift],
                        Factors = factors + placed.Start + (rowClass * placed.RowLength),
                        ReachedCells = placed.ReachedCells[rowClass],
                    };
                    count += placed.ReachedCells[rowClass] == 0 ? 0 : 1;
                }

                rows.Kernels.UpdateRow(update, rows.Starts[row], reaching[..count]);
            }
        }
    });

    private List<Band> Group(ResolvedGenerator source, bool isTransposed)
    {
        int[] qubits = [.. Enumerable.Range(0, source.Generator.Width)];
        List<(PauliMove Move, int Shape)> moves = [];
        foreach (List<TermProduct> products in source.Products)
        {
            foreach (TermProduct product in products)
            {
                if (!shapes.Contains(product.Shape))
                {
                    shapes.Add(product.Shape);
                }

                PauliMove move = product.MoveOn(qubits);
                moves.Add((isTransposed ? move : Transposed(move), shapes.IndexOf(product.Shape)));
            }
        }

        // The widest go first, so that narrower ones find a band to join.
        List<Band> grouped = [];
        Dictionary<long, List<Band>> byShift = [];
        foreach ((PauliMove move, int shape) in moves.OrderByDescending(
            entry => BitOperations.PopCount((ulong)Band.SupportOf(entry.Move))))
        {
            byShift.TryAdd(move.Shift, []);
            if (!byShift[move.Shift].Exists(band => band.TryAdd(move, shape)))
            {
                Band band = new(move);
                band.Moves.Add((move, shape));
                byShift[move.Shift].Add(band);
                grouped.Add(band);
            }
        }

        return grouped;
    }

    // A move gives its factor for the coefficient that it reads; its transpose, for the one that it writes.
    private static PauliMove Transposed(PauliMove move) => move with
    {
        Sandwiched = Complex.Conjugate(
            PauliIndex.Anticommute(move.Shift, move.Right) ? -move.Sandwiched : move.Sandwiched),
        Direct = Complex.Conjugate(move.Direct),
    };

    private static Placed Place(Band band, int start, IEnumerable<double[]> tables)
    {
        RowBand template = new()
        {
            Flip = (int)band.Shift & (Layout.Row - 1),
            VariesWithinCells = band.VariesWithinCells,
        };
        int rowLength = band.CellClasses * band.CellLength;
        int[] reached = new int[band.RowClasses];
        for (int cell = 0; cell < CellsInRow; cell++)
        {
            int cellClass = band.ClassOfCell(cell);
            template.Classes |= (ulong)cellClass << (4 * cell);
            foreach (double[] table in tables)
            {
                for (int rowClass = 0; rowClass < reached.Length; rowClass++)
                {
                    int entry = (rowClass * rowLength) + (cellClass * band.CellLength);
                    reached[rowClass] |= table.AsSpan(entry, band.CellLength).ContainsAnyExcept(0) ? 1 << cell : 0;
                }
            }
        }

        return new Placed(band, template, (int)(band.Shift >> Band.RowBits), start, rowLength, reached);
    }

    private readonly record struct Placed(
        Band Band, RowBand Template, int RowShift, int Start, int RowLength, int[] ReachedCells);
}
