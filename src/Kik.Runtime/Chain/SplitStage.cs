namespace Kik.Runtime.Chain;

/// <summary>
/// A stretch of a wide step. It is taken twice, the second time with substeps half as long, and again until the two
/// results agree. The error that it counts assumes that halving gains a factor of 3; the scheme gains 4 or far more.
/// </summary>
internal sealed class SplitStage : Stage
{
    /// <summary>No qubit turns by more in one stretch, so that the two results cannot agree by aliasing.</summary>
    private const double LargestTurn = 2.5;
    private const int MostSubsteps = 64;
    private const int MostStretches = 10_000;

    private readonly Splitting splitting;
    private readonly Panel stretch;
    private readonly QubitOrder order;
    private readonly Workshop workshop;
    private int substeps = 1;

    private SplitStage(Splitting splitting, Panel stretch, QubitOrder order, Workshop workshop)
    {
        (this.splitting, this.stretch, this.order, this.workshop) = (splitting, stretch, order, workshop);
        List<Sweep> sweeps = Router.Route(splitting.Across(stretch, 1), order, workshop);
        Growth = GrowthOf(sweeps);
        Weight = 8 * sweeps.Sum(sweep => Math.Sqrt(sweep.Cuts));
        Cuts = 3 * sweeps.Sum(sweep => sweep.Cuts);
        workshop.Reserve(-sweeps.Sum(sweep => sweep.Bytes));
    }

    public override double Growth { get; }

    public override double Weight { get; }

    public override int Cuts { get; }

    /// <summary>Stages for the whole of a step, in order of time.</summary>
    public static IEnumerable<Stage> Cover(Splitting splitting, QubitOrder order, Workshop workshop)
    {
        Generator generator = splitting.Step.Generator;
        double stretches = 0;
        foreach (Panel panel in workshop.Context.Propagators.Resolved(generator).Panels)
        {
            double count = Math.Max(1, Math.Ceiling(FastestRate(generator, panel) * panel.Width / LargestTurn));
            if (!((stretches += count) <= MostStretches))
            {
                throw Unsettled(generator);
            }

            SplitStage? stage = null;
            for (int i = 0; i < count; i++)
            {
                yield return stage = stage is null || generator.DependsOnTime
                    ? new SplitStage(splitting, panel.Part(i, (int)count), order, workshop)
                    : stage;
            }
        }
    }

    public override Drift Apply(ref PauliChain chain, bool backwards, double cut)
    {
        double allowance = cut * Weight;
        (PauliChain coarse, double coarseError) = Taken(chain, substeps, backwards, allowance / 5);
        for (; substeps < MostSubsteps; substeps *= 2)
        {
            (PauliChain fine, double fineError) = Taken(chain, 2 * substeps, backwards, allowance / 5);
            double apart = fine.Distance(coarse), cutting = fineError + coarseError;
            double error = fineError + ((apart + cutting) / 2);
            coarse.Dispose();

            // Where the cuts alone explain the distance, shorter substeps cannot help.
            if (error <= allowance || apart <= cutting)
            {
                chain.Dispose();
                chain = fine;
                return new Drift(error, error);
            }

            (coarse, coarseError) = (fine, fineError);
        }

        throw Unsettled(splitting.Step.Generator);
    }

    private static EngineLimitException Unsettled(Generator generator) => new(FormattableString.Invariant(
        $"the terms that tie {generator.Width} qubits together at once are too strong or too fast to be split"));

    /// <summary>About the highest rate, in radians or decay times, at which the terms on any one qubit act.</summary>
    private static double FastestRate(Generator generator, Panel panel)
    {
        double[] rates = new double[generator.Width];
        foreach (Term term in generator.Terms)
        {
            double rate = Math.Max(term.NormAt(panel.At(0.21)), term.NormAt(panel.At(0.79)));
            foreach (int qubit in term.Qubits)
            {
                rates[qubit] += rate;
            }
        }

        return rates.Max();
    }

    // Some of the scheme's steps go back in time and are no channels, so only the Frobenius bound holds inside it.
    private (PauliChain Chain, double Error) Taken(PauliChain start, int count, bool backwards, double allowance)
    {
        List<Sweep> sweeps = Router.Route(splitting.Across(stretch, count), order, workshop);
        double cut = allowance / GrowthOf(sweeps) / Math.Max(1, sweeps.Sum(sweep => Math.Sqrt(sweep.Cuts)));
        (PauliChain chain, double error) = (start.Copy(), 0);
        foreach (Sweep sweep in backwards ? Enumerable.Reverse(sweeps) : sweeps)
        {
            error = (error * sweep.Growth) + sweep.Apply(ref chain, backwards, cut).Frobenius;
        }

        workshop.Reserve(-sweeps.Sum(sweep => sweep.Bytes));
        return (chain, error);
    }
}
