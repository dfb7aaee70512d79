using System.Runtime.CompilerServices;

namespace Kik.Runtime.Dense;

/// <summary>
/// Target = FirstWeight · First + SecondWeight · Second + Step · L · Source, for a generator L. Target may be First
/// or Second, but not Source.
/// </summary>
internal readonly record struct Update(
    nint Target, double FirstWeight, nint First, double SecondWeight, nint Second, double Step = 0, nint Source = 0);

/// <summary>A band of a generator as one row of the state meets it.</summary>
internal unsafe struct RowBand
{
    /// <summary>The row that it reads.</summary>
    public double* Source;

    /// <summary>One factor for each class of cell, or a cell of factors where the band varies within cells.</summary>
    public double* Factors;

    /// <summary>The class of each of the row's 16 cells, in four bits each.</summary>
    public ulong Classes;

    /// <summary>A bit for each cell that has a factor other than 0.</summary>
    public int ReachedCells;

    /// <summary>Coefficient i of the row takes from coefficient i XOR this.</summary>
    public int Flip;

    public bool VariesWithinCells;
}

internal sealed unsafe partial class KernelSet<TLanes, TVector>
{
    // Eight vectors of the result stay in registers while every band adds to them.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void UpdateRow(in Update update, nint row, ReadOnlySpan<RowBand> bands)
    {
        nint lanes = TLanes.Count;
        for (nint at = 0; at < Layout.Row; at += 8 * lanes)
        {
            int cell = (int)(at / Layout.Cell);
            TVector s0 = default, s1 = default, s2 = default, s3 = default;
            TVector s4 = default, s5 = default, s6 = default, s7 = default;
            foreach (ref readonly RowBand band in bands)
            {
                if (((band.ReachedCells >> cell) & 1) == 0)
                {
                    continue;
                }

                nint cellClass = (nint)(band.Classes >> (4 * cell)) & 15;
                nint from = at ^ band.Flip;
                double* source = band.Source + (from & -(8 * lanes));
                if (band.VariesWithinCells)
                {
                    double* factors = band.Factors + (cellClass * Layout.Cell) + (at & (Layout.Cell - 1));
                    TVector flip = TLanes.Flipping((int)(from & (lanes - 1)));
                    from &= 7 * lanes;
                    s0 = AddFlipped(factors, source, 0, from, flip, s0);
                    s1 = AddFlipped(factors, source, lanes, from, flip, s1);
                    s2 = AddFlipped(factors, source, 2 * lanes, from, flip, s2);
                    s3 = AddFlipped(factors, source, 3 * lanes, from, flip, s3);
                    s4 = AddFlipped(factors, source, 4 * lanes, from, flip, s4);
                    s5 = AddFlipped(factors, source, 5 * lanes, from, flip, s5);
                    s6 = AddFlipped(factors, source, 6 * lanes, from, flip, s6);
                    s7 = AddFlipped(factors, source, 7 * lanes, from, flip, s7);
                }
                else
                {
                    TVector factor = TLanes.Broadcast(band.Factors + cellClass);
                    s0 = TLanes.MultiplyAdd(factor, TLanes.Load(source), s0);
                    s1 = TLanes.MultiplyAdd(factor, TLanes.Load(source + lanes), s1);
                    s2 = TLanes.MultiplyAdd(factor, TLanes.Load(source + (2 * lanes)), s2);
                    s3 = TLanes.MultiplyAdd(factor, TLanes.Load(source + (3 * lanes)), s3);
                    s4 = TLanes.MultiplyAdd(factor, TLanes.Load(source + (4 * lanes)), s4);
                    s5 = TLanes.MultiplyAdd(factor, TLanes.Load(source + (5 * lanes)), s5);
                    s6 = TLanes.MultiplyAdd(factor, TLanes.Load(source + (6 * lanes)), s6);
                    s7 = TLanes.MultiplyAdd(factor, TLanes.Load(source + (7 * lanes)), s7);
                }
            }

            double* target = (double*)update.Target + row + at;
            double* first = (double*)update.First + row + at, second = (double*)update.Second + row + at;
            TVector step = TLanes.Broadcast(update.Step);
            TVector a = TLanes.Broadcast(update.FirstWeight), b = TLanes.Broadcast(update.SecondWeight);
            Finish(target, a, first, b, second, step, s0, 0);
            Finish(target, a, first, b, second, step, s1, lanes);
            Finish(target, a, first, b, second, step, s2, 2 * lanes);
            Finish(target, a, first, b, second, step, s3, 3 * lanes);
            Finish(target, a, first, b, second, step, s4, 4 * lanes);
            Finish(target, a, first, b, second, step, s5, 5 * lanes);
            Finish(target, a, first, b, second, step, s6, 6 * lanes);
            Finish(target, a, first, b, second, step, s7, 7 * lanes);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TVector AddFlipped(double* factors, double* source, nint at, nint from, TVector flip, TVector sum) =>
        TLanes.MultiplyAdd(TLanes.Permute(TLanes.Load(source + (at ^ from)), flip), TLanes.Load(factors + at), sum);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Finish(
        double* target, TVector a, double* first, TVector b, double* second, TVector step, TVector sum, nint at)
    {
        sum = TLanes.MultiplyAdd(a, TLanes.Load(first + at), TLanes.Multiply(step, sum));
        TLanes.Store(TLanes.MultiplyAdd(b, TLanes.Load(second + at), sum), target + at);
    }
}
