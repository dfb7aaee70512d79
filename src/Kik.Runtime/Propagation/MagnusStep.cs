namespace Kik.Runtime;

/// <summary>
/// Crosses short stretches of a <see cref="MatrixFlow"/> by the sixth-order Magnus method on three Gauss nodes. The
/// signals of several stretches are sampled together. One instance serves one thread.
/// </summary>
internal sealed class MagnusStep(MatrixFlow flow)
{
    /// <summary>The most stretches that are sampled together.</summary>
    public const int MostStretches = 16;

    // √15 / 10
    private const double Node = 0.3872983346207417;

    private readonly int side = flow.Side;
    private readonly Exponentiator exponentiator = new(flow.Side);
    private readonly MatrixSlots slots = new(9, flow.Side);
    private readonly double[] samples = new double[3 * MostStretches * flow.Shapes.Count];
    private readonly double[] weights = new double[3 * flow.Shapes.Count];
    private readonly double[] widths = new double[MostStretches];
    private int sampled;

    public void Sample(ReadOnlySpan<Panel> stretches)
    {
        Span<double> times = stackalloc double[sampled = ((3 * stretches.Length) + 3) & ~3];
        times.Fill(stretches[0].Centre);
        for (int i = 0; i < stretches.Length; i++)
        {
            Panel stretch = stretches[i];
            widths[i] = stretch.Width;
            (times[3 * i], times[(3 * i) + 1], times[(3 * i) + 2]) =
                (stretch.At(0.5 - Node), stretch.Centre, stretch.At(0.5 + Node));
        }

        for (int shape = 0; shape < flow.Shapes.Count; shape++)
        {
            SignalBatch.Evaluate(flow.Shapes[shape], times, samples.AsSpan(shape * sampled, sampled));
        }
    }

    /// <summary>The norm of the flow times the width of a sampled stretch, at the larger of its outer nodes.</summary>
    public double Angle(int stretch)
    {
        Span<double> matrix = slots[0];
        double angle = 0;
        for (int node = 0; node < 3; node += 2)
        {
            for (int shape = 0; shape < flow.Shapes.Count; shape++)
            {
                weights[shape] = widths[stretch] * samples[(shape * sampled) + (3 * stretch) + node];
            }

            flow.Combine(weights.AsSpan(0, flow.Shapes.Count), matrix);
            angle = Math.Max(angle, RealMatrix.RowNorm(matrix, side));
        }

        return angle;
    }

    /// <summary>Takes a solution across a sampled stretch.</summary>
    public void Advance(int stretch, Span<double> solution)
    {
        Span<double> crossing = slots[8], product = slots[0];
        Cross(stretch, crossing);
        RealMatrix.Multiply(crossing, solution, product, side);
        product.CopyTo(solution);
    }

    /// <summary>
    /// Writes exp Ω for a sampled stretch. With α1, α2 and α3 the flow's mean, slope and curvature,
    /// Ω = α1 + α3 / 12 + [C1 - 20 α1 - α3, α2 + C2] / 240, where C1 = [α1, α2] and C2 = -[α1, 2 α3 + C1] / 60.
    /// </summary>
    public void Cross(int stretch, Span<double> crossing)
    {
        (int count, double width) = (flow.Shapes.Count, widths[stretch]);
        for (int shape = 0; shape < count; shape++)
        {
            ReadOnlySpan<double> at = samples.AsSpan((shape * sampled) + (3 * stretch), 3);
            weights[shape] = width * at[1];
            weights[count + shape] = width * (at[2] - at[0]) * (1 / (2 * Node));
            weights[(2 * count) + shape] = width * (at[2] + at[0] - (2 * at[1])) * (10.0 / 3);
        }

        for (int moment = 0; moment < 3; moment++)
        {
            flow.Combine(weights.AsSpan(moment * count, count), slots[moment]);
        }

        // Slots 0 to 2 hold the α, and slots 3 and 4, and 5 and 6, the two products of a commutator.
        Span<double> left = slots[7], right = slots[5];
        Products(slots[0], slots[1], 3);
        RealMatrix.Combine([0, 0, 2, 1, -1], slots.All, left);
        Products(slots[0], left, 5);
        RealMatrix.Combine([-20, 0, -1, 1, -1], slots.All, left);
        RealMatrix.Combine([0, 1, 0, 0, 0, -1.0 / 60, 1.0 / 60], slots.All, right);
        Products(left, right, 3);
        RealMatrix.Combine([1, 0, 1.0 / 12, 1.0 / 240, -1.0 / 240], slots.All, crossing);
        exponentiator.Exponentiate(crossing);
    }

    private void Products(Span<double> left, Span<double> right, int firstSlot)
    {
        RealMatrix.Multiply(left, right, slots[firstSlot], side);
        RealMatrix.Multiply(right, left, slots[firstSlot + 1], side);
    }
}
