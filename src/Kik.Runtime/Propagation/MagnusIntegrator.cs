using Kik.Sources;

namespace Kik.Runtime;

/// <summary>
/// Solves a <see cref="MatrixFlow"/> by the sixth-order Magnus method on three Gauss nodes, panel by panel. Each step
/// is checked against two of half its length. One instance serves one thread.
/// </summary>
internal sealed class MagnusIntegrator(MatrixFlow flow)
{
    // For the estimated error, which is then taken out. What remains is below 1e-11.
    private const double Tolerance = 2e-10;
    private const double RoundingOfStep = 1e-15;

    // The series converges below π.
    private const double LargestStepNorm = 2;

    // Halving a step leaves 1/64 of its error.
    private const double ErrorOfHalves = 1.0 / 63;

    private const int StepsBetweenForecasts = 512;

    private readonly int side = flow.Side;
    private readonly Exponentiator exponentiator = new(flow.Side);
    private readonly double[] workspace = new double[9 * flow.Side * flow.Side];

    /// <summary>The matrix that takes y across the whole step.</summary>
    /// <param name="cancellation">Checked at every step.</param>
    /// <param name="visit">
    /// Told each stretch that is crossed in one go, whether signals and solution change little on it, and the solution
    /// at its start.
    /// </param>
    public double[] Solve(CancellationToken cancellation, Action<Panel, bool, double[]>? visit = null)
    {
        double[] solution = RealMatrix.Identity(side);
        Span<double> whole = Slot(6), halves = Slot(7), product = Slot(8);
        (int steps, double angle, double width) = (0, 0, double.PositiveInfinity);
        double? totalAngle = null;
        foreach (Panel panel in flow.Source.Panels)
        {
            for (double time = panel.From; time < panel.To;)
            {
                cancellation.ThrowIfCancellationRequested();
                double count = Math.Ceiling((panel.To - time) / Math.Max(width, panel.Grain));
                Panel step = new(time, count <= 1 ? panel.To : time + ((panel.To - time) / count));
                if (++steps % StepsBetweenForecasts == 0
                    && steps * Math.Max(1, Math.Min((totalAngle ??= TotalAngle()) / angle, Remaining(time)))
                    > Limits.IntegratorSteps)
                {
                    throw flow.Source.TooManySteps();
                }

                double norm = Norm(step);
                if (norm > LargestStepNorm && step.Width > 2 * panel.Grain)
                {
                    width = 0.9 * step.Width * LargestStepNorm / norm;
                    continue;
                }

                Cross(step.Part(0, 2), whole);
                Cross(step.Part(1, 2), product);
                RealMatrix.Multiply(product, whole, halves, side);
                Cross(step, whole);
                RealMatrix.AddScaled(whole, -1, halves);

                // Where a panel is narrow, the rounding of time itself makes the signals noisy.
                double allowed = (Tolerance * step.Width / flow.Source.Generator.Duration) + RoundingOfStep
                    + (norm * ErrorOfHalves * panel.Grain / panel.Width);
                double excess = RealMatrix.RowNorm(whole, side) * ErrorOfHalves / allowed;
                width = step.Width * Math.Clamp(0.85 * Math.Pow(excess, -1.0 / 6), 0.2, 4);
                if (!double.IsFinite(excess))
                {
                    throw flow.Source.TooManySteps();
                }

                if (excess <= 1 || step.Width <= 2 * panel.Grain)
                {
                    visit?.Invoke(step, norm < 0.5 && step.Width < 0.26 * panel.Width, solution);
                    RealMatrix.AddScaled(halves, -ErrorOfHalves, whole);
                    RealMatrix.Multiply(halves, solution, product, side);
                    product.CopyTo(solution);
                    (time, angle) = (step.To, angle + norm);
                }
            }
        }

        return solution;
    }

    /// <summary>Writes the solution across a stretch no longer than one that <see cref="Solve"/> visited.</summary>
    public void Cross(Panel step, Span<double> solution)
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

    // A forecast goes by the smaller of the shares of angle and of time, so that neither a lull nor a burst misleads.
    private double Remaining(double time) => flow.Source.Generator.Duration / time;

    private double TotalAngle() => flow.Source.Panels.Sum(Norm);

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
