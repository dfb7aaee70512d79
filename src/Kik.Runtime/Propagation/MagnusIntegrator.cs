using Kik.Sources;

namespace Kik.Runtime;

/// <summary>
/// Solves a <see cref="MatrixFlow"/> panel by panel. Each step is crossed by <see cref="MagnusStep"/> in one, two,
/// three and four parts, until their extrapolation, up to order 12, has settled. One instance serves one thread.
/// </summary>
internal sealed class MagnusIntegrator(MatrixFlow flow)
{
    // For the error of the order below the one that is taken. What remains is about 1e-11.
    private const double Tolerance = 2e-10;
    private const double RoundingOfStep = 3e-15;

    // The series converges below π.
    private const double LargestAngle = 2.5;

    private const int MostParts = 4;
    private const int StepsBetweenForecasts = 128;

    private readonly int side = flow.Side;
    private readonly MagnusStep magnus = new(flow);

    // The crossing in each number of parts, then the result, then a spare.
    private readonly MatrixSlots slots = new(MostParts + 2, flow.Side);

    // For 2, 3 and 4 parts: how much of each coarser crossing's distance from the finest to add, so that the errors in
    // h^6, h^8 and h^10 cancel.
    private static ReadOnlySpan<double> Extrapolation =>
    [
        -1.0 / 63,
        1.0 / 3528, -256.0 / 2205,
        -1.0 / 225720, 256.0 / 28215, -19683.0 / 58520,
    ];

    // The same, less the extrapolation that leaves out the coarsest.
    private static ReadOnlySpan<double> Error =>
    [
        -1.0 / 63,
        1.0 / 3528, (-256.0 / 2205) + (64.0 / 665),
        -1.0 / 225720, (256.0 / 28215) - (64.0 / 8955), (-19683.0 / 58520) + (2187.0 / 6965),
    ];

    /// <summary>The matrix that takes y across the whole step.</summary>
    /// <param name="cancellation">Checked at every step.</param>
    /// <param name="visit">Told each stretch that is crossed in one go, and the solution at its start.</param>
    public double[] Solve(CancellationToken cancellation, Action<Panel, double[]>? visit = null)
    {
        double[] solution = RealMatrix.Identity(side);
        (int steps, double angle, double width) = (0, 0, double.PositiveInfinity);
        double? totalAngle = null;
        foreach (Panel panel in flow.Source.Panels)
        {
            for (double time = panel.From; time < panel.To;)
            {
                cancellation.ThrowIfCancellationRequested();
                if (++steps % StepsBetweenForecasts == 0)
                {
                    // By the lesser of the shares of angle and of time, so that neither a lull nor a burst misleads.
                    totalAngle ??= flow.Source.Panels.Sum(AngleOf);
                    double growth = double.MinNumber(totalAngle.Value / angle, flow.Source.Generator.Duration / time);
                    if (steps * Math.Max(1, growth) > Limits.IntegratorSteps)
                    {
                        throw flow.Source.TooManySteps();
                    }
                }

                double count = Math.Ceiling((panel.To - time) / Math.Max(width, panel.Grain));
                Panel step = new(time, count <= 1 ? panel.To : time + ((panel.To - time) / count));
                SampleParts(step);
                (double turn, bool isShortest) = (magnus.Angle(0), step.Width <= 2 * panel.Grain);
                if (turn > LargestAngle && !isShortest)
                {
                    width = 0.9 * step.Width * LargestAngle / turn;
                    continue;
                }

                // Where a panel is narrow, the rounding of time itself makes the signals noisy.
                (double excess, int parts) = Extrapolate((Tolerance * step.Width / flow.Source.Generator.Duration)
                    + RoundingOfStep + (turn * panel.Grain / panel.Width / 100));
                width = step.Width * (parts < MostParts ? 3 : Math.Clamp(0.9 * Math.Pow(excess, -0.1), 0.2, 3));
                if (excess <= 1 || isShortest)
                {
                    visit?.Invoke(step, solution);
                    RealMatrix.Multiply(slots[MostParts], solution, slots[MostParts + 1], side);
                    slots[MostParts + 1].CopyTo(solution);
                    (time, angle) = (step.To, angle + turn);
                }
            }
        }

        return solution;
    }

    private static int FirstStretchOf(int parts) => parts * (parts - 1) / 2;

    private double AngleOf(Panel panel)
    {
        magnus.Sample([panel]);
        return magnus.Angle(0);
    }

    private void SampleParts(Panel step)
    {
        Span<Panel> stretches = stackalloc Panel[FirstStretchOf(MostParts + 1)];
        for (int parts = 1; parts <= MostParts; parts++)
        {
            for (int part = 0; part < parts; part++)
            {
                stretches[FirstStretchOf(parts) + part] = step.Part(part, parts);
            }
        }

        magnus.Sample(stretches);
    }

    // Leaves the result in its slot, and gives its error over the allowed one.
    private (double Excess, int Parts) Extrapolate(double allowed)
    {
        magnus.Cross(0, slots[0]);
        for (int parts = 2; ; parts++)
        {
            Span<double> finest = slots[parts - 1];
            magnus.Cross(FirstStretchOf(parts), finest);
            for (int part = 1; part < parts; part++)
            {
                magnus.Advance(FirstStretchOf(parts) + part, finest);
            }

            Distances(Error.Slice(FirstStretchOf(parts - 1), parts - 1), slots[MostParts]);
            double excess = RealMatrix.RowNorm(slots[MostParts], side) / allowed;
            if (excess <= 1 || parts == MostParts)
            {
                Distances(Extrapolation.Slice(FirstStretchOf(parts - 1), parts - 1), slots[MostParts]);
                RealMatrix.AddScaled(slots[MostParts], 1, finest);
                return double.IsFinite(excess) ? (excess, parts) : throw flow.Source.TooManySteps();
            }
        }
    }

    // Σ weight · (coarser crossing - finest), so that entries on which all agree stay exact.
    private void Distances(ReadOnlySpan<double> weights, Span<double> sum)
    {
        Span<double> distance = slots[MostParts + 1];
        sum.Clear();
        for (int coarser = 0; coarser < weights.Length; coarser++)
        {
            slots[coarser].CopyTo(distance);
            RealMatrix.AddScaled(distance, -1, slots[weights.Length]);
            RealMatrix.AddScaled(sum, weights[coarser], distance);
        }
    }
}
