using Kik.Sources;

namespace Kik.Runtime;

/// <summary>
/// Solves a <see cref="MatrixFlow"/> panel by panel, by the sixth-order Magnus method on three Gauss nodes. A step is
/// crossed in one, two, three and four parts, until the extrapolation of these, up to order 12, has settled. One
/// instance serves one thread.
/// </summary>
internal sealed class MagnusIntegrator(MatrixFlow flow)
{
    // For the last correction that the extrapolation made. What remains is below 1e-11.
    private const double Tolerance = 5e-11;
    private const double RoundingOfStep = 3e-15;

    // The series converges below π.
    private const double LargestStepNorm = 2.5;

    private const int MostParts = 4;
    private const int StepsBetweenForecasts = 128;

    // Slots 0 to 5 serve a single crossing; one for each number of parts follows these.
    private const int PartSlot = 6, ProductSlot = 7, ResultSlot = 8;

    private readonly int side = flow.Side;
    private readonly Exponentiator exponentiator = new(flow.Side);
    private readonly double[] workspace = new double[(ResultSlot + 1 + MostParts) * flow.Side * flow.Side];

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
                double count = Math.Ceiling((panel.To - time) / Math.Max(width, panel.Grain));
                Panel step = new(time, count <= 1 ? panel.To : time + ((panel.To - time) / count));
                if (++steps % StepsBetweenForecasts == 0)
                {
                    // By the lesser of the shares of angle and of time, so that neither a lull nor a burst misleads.
                    totalAngle ??= flow.Source.Panels.Sum(Norm);
                    double growth = double.MinNumber(totalAngle.Value / angle, flow.Source.Generator.Duration / time);
                    if (steps * Math.Max(1, growth) > Limits.IntegratorSteps)
                    {
                        throw flow.Source.TooManySteps();
                    }
                }

                (double norm, bool isShortest) = (Norm(step), step.Width <= 2 * panel.Grain);
                if (norm > LargestStepNorm && !isShortest)
                {
                    width = 0.9 * step.Width * LargestStepNorm / norm;
                    continue;
                }

                // Where a panel is narrow, the rounding of time itself makes the signals noisy.
                double allowed = (Tolerance * step.Width / flow.Source.Generator.Duration) + RoundingOfStep
                    + (norm * panel.Grain / panel.Width / 100);
                (double excess, int parts) = Extrapolate(step, allowed);
                width = step.Width * (parts < MostParts ? 3 : Math.Clamp(0.9 * Math.Pow(excess, -0.1), 0.2, 3));
                if (excess <= 1 || isShortest)
                {
                    visit?.Invoke(step, solution);
                    RealMatrix.Multiply(Slot(ResultSlot), solution, Slot(ProductSlot), side);
                    Slot(ProductSlot).CopyTo(solution);
                    (time, angle) = (step.To, angle + norm);
                }
            }
        }

        return solution;
    }

    /// <summary>Takes a solution across a small part of a stretch that <see cref="Solve"/> visited.</summary>
    public void Advance(Panel part, Span<double> solution)
    {
        Cross(part, Slot(PartSlot));
        RealMatrix.Multiply(Slot(PartSlot), solution, Slot(ProductSlot), side);
        Slot(ProductSlot).CopyTo(solution);
    }

    // Of the crossing in so many parts, where those in first … last parts are combined to cancel h^6, h^8, ….
    private static double Weight(int parts, int first, int last)
    {
        (double own, double total) = (0, 0);
        for (int count = first; count <= last; count++)
        {
            double weight = count * count * count * count;
            for (int other = first; other <= last; other++)
            {
                weight *= other == count ? 1 : (double)(count * count) / ((count * count) - (other * other));
            }

            (own, total) = (count == parts ? weight : own, total + weight);
        }

        return own / total;
    }

    // Leaves the result in its slot, and gives its error over the allowed one.
    private (double Excess, int Parts) Extrapolate(Panel step, double allowed)
    {
        Span<double> result = Slot(ResultSlot), change = Slot(PartSlot);
        Cross(step, Slot(ResultSlot + 1));
        (double excess, int parts) = (double.PositiveInfinity, 1);
        while (excess > 1 && parts < MostParts)
        {
            Span<double> finest = Slot(ResultSlot + ++parts);
            Cross(step.Part(0, parts), finest);
            for (int part = 1; part < parts; part++)
            {
                Advance(step.Part(part, parts), finest);
            }

            // In differences from the finest crossing, so that entries on which all agree stay exact.
            finest.CopyTo(result);
            change.Clear();
            for (int coarse = 1; coarse < parts; coarse++)
            {
                Span<double> difference = Slot(ProductSlot);
                Slot(ResultSlot + coarse).CopyTo(difference);
                RealMatrix.AddScaled(difference, -1, finest);
                double weight = Weight(coarse, 1, parts);
                RealMatrix.AddScaled(result, weight, difference);
                RealMatrix.AddScaled(change, weight - Weight(coarse, 2, parts), difference);
            }

            excess = RealMatrix.RowNorm(change, side) / allowed;
        }

        return double.IsFinite(excess) ? (excess, parts) : throw flow.Source.TooManySteps();
    }

    private void Cross(Panel step, Span<double> solution)
    {
        const double Node = 0.3872983346207417; // √15 / 10
        Span<double> mean = Slot(0), slope = Slot(1), curve = Slot(2), inner = Slot(3), outer = Slot(4);
        flow.Evaluate(step.Centre, step.Width, mean);
        flow.Evaluate(step.At(0.5 + Node), step.Width, slope);
        flow.Evaluate(step.At(0.5 - Node), step.Width, inner);
        slope.CopyTo(curve);
        RealMatrix.AddScaled(curve, 1, inner);
        RealMatrix.AddScaled(curve, -2, mean);
        RealMatrix.Scale(curve, 10.0 / 3, curve);
        RealMatrix.AddScaled(slope, -1, inner);
        RealMatrix.Scale(slope, 1 / (2 * Node), slope);

        // Ω = α1 + α3/12 + [C1 - 20 α1 - α3, α2 + C2] / 240, with C1 = [α1, α2] and C2 = -[α1, 2 α3 + C1] / 60.
        Commutator(mean, slope, inner);
        inner.CopyTo(solution);
        RealMatrix.AddScaled(solution, 2, curve);
        Commutator(mean, solution, outer);
        RealMatrix.AddScaled(slope, -1.0 / 60, outer);
        RealMatrix.AddScaled(inner, -20, mean);
        RealMatrix.AddScaled(inner, -1, curve);
        Commutator(inner, slope, outer);
        RealMatrix.Scale(solution, 1.0 / 240, outer);
        RealMatrix.AddScaled(solution, 1.0 / 12, curve);
        RealMatrix.AddScaled(solution, 1, mean);
        exponentiator.Exponentiate(solution);
    }

    private double Norm(Panel step)
    {
        flow.Evaluate(step.At(0.15), step.Width, Slot(0));
        flow.Evaluate(step.At(0.85), step.Width, Slot(1));
        return Math.Max(RealMatrix.RowNorm(Slot(0), side), RealMatrix.RowNorm(Slot(1), side));
    }

    private void Commutator(Span<double> left, Span<double> right, Span<double> result)
    {
        RealMatrix.Multiply(left, right, result, side);
        RealMatrix.Multiply(right, left, Slot(5), side);
        RealMatrix.AddScaled(result, -1, Slot(5));
    }

    private Span<double> Slot(int index) => workspace.AsSpan(index * side * side, side * side);
}
