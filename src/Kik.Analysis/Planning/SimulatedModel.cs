namespace Kik.Analysis;

/// <summary>
/// Expects what an engine computes. Each circuit is computed once, and only if the planner asks for it.
/// </summary>
internal sealed class SimulatedModel : SurvivalModel, IDisposable
{
    /// <summary>
    /// One run serves its own stride and the multiples below this, since it passes their circuits too.
    /// </summary>
    private const int RunSpacing = 4;

    private const double SettledShare = 1e-4;

    private readonly Func<int, int, IEnumerable<ShotMoments>> simulate;
    private readonly Dictionary<int, List<ShotMoments>> runs = [];
    private readonly double unsettled;
    private IEnumerator<ShotMoments>? running;

    /// <param name="infidelity">The exact incoherent infidelity.</param>
    /// <param name="simulate">
    /// From a stride and a last circuit, the circuits, lazily. It may end early, but not before circuit 3.
    /// </param>
    public SimulatedModel(double infidelity, Func<int, int, IEnumerable<ShotMoments>> simulate)
    {
        (Infidelity, this.simulate) = (infidelity, simulate);
        for (int order = 1; order <= Estimator.HighestAutomaticOrder && Survival(1, order) is { } survival; order++)
        {
            double estimate = Weights.Apply(Weights.OfInfidelity(order, 1), survival);
            (Limit, unsettled) = (estimate, Math.Abs(estimate - Limit));
            if (order >= Estimator.LowestAutomaticOrder && unsettled <= SettledShare * Math.Abs(estimate))
            {
                break;
            }
        }
    }

    public override double Infidelity { get; }

    public override double Limit { get; }

    /// <summary>Strides must be asked for in rising order, so that one engine state is alive at a time.</summary>
    public override ShotMoments? Circuit(int stride, int k)
    {
        int spacing = 1;
        while (stride % (spacing * RunSpacing) == 0)
        {
            spacing *= RunSpacing;
        }

        if (!runs.TryGetValue(spacing, out List<ShotMoments>? run))
        {
            running?.Dispose();
            running = simulate(spacing, Planner.LongestRun).GetEnumerator();
            runs[spacing] = run = [];
        }

        int index = stride / spacing * k;
        while (run.Count <= index && spacing == runs.Keys.Max() && running!.MoveNext())
        {
            run.Add(running.Current);
        }

        return index < run.Count ? run[index] : null;
    }

    public override double? Truncation(int stride, int order) =>
        Survival(stride, order + 1) is { } survival ? LargerMiss(survival, stride, order, Limit) : null;

    public override double MethodBias(bool resummed) =>
        Math.Abs(((resummed ? Estimator.Resum(Limit, runs[1][0].Mean) : Limit) ?? 0) - Infidelity) + unsettled;

    public void Dispose() => running?.Dispose();

    private double[]? Survival(int stride, int last) =>
        Circuit(stride, last) is null
            ? null
            : [.. Enumerable.Range(0, last + 1).Select(k => Circuit(stride, k)!.Value.Mean)];
}
