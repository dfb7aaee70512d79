namespace Kik.Runtime.Chain;

/// <summary>The three circuits of a <see cref="SurvivalJob"/>, laid on one chain.</summary>
internal sealed record ChainJob(
    SurvivalJob Job, QubitOrder Order, ChainCircuit Preparation, ChainCircuit Cycle, ChainCircuit Unpreparation)
{
    public static ChainJob Of(SurvivalJob job, Workshop workshop)
    {
        QubitOrder order = QubitOrder.For(job.QubitCount, job.Preparation, job.Cycle, job.Unpreparation);
        return new ChainJob(job, order, Laid(job.Preparation), Laid(job.Cycle), Laid(job.Unpreparation));

        ChainCircuit Laid(Circuit circuit) => new(circuit, order, workshop);
    }

    public PauliChain Observable(Workshop workshop) => new(workshop, Order, qubit => Job.Observable[qubit]);
}

/// <summary>
/// Finds R_k as the overlap of the observable, taken backwards, with the state, taken forwards. Each goes through half
/// of the cycles, which keeps both chains small. Where noise could grow the state's errors, the observable goes all
/// the way, since its errors never grow.
/// </summary>
internal sealed class Meeting : IDisposable
{
    /// <summary>The state goes only as far as its errors can grow by this factor.</summary>
    private const double MostGrowth = 8;

    private readonly ChainJob job;
    private readonly Workshop workshop;
    private readonly Evolution state, observable;
    private readonly double allowance, growth = 1;
    private readonly long lastCycle, mostForwards;
    private readonly bool preparesForwards;
    private long cycles, forwards;

    /// <param name="job">What to run.</param>
    /// <param name="lastCircuit">The allowance must last up to this circuit.</param>
    /// <param name="allowance">The error to aim at.</param>
    /// <param name="onlyBackwards">Whether the state stays |0…0⟩.</param>
    /// <param name="workshop">The job's scratch space and limits.</param>
    public Meeting(ChainJob job, int lastCircuit, double allowance, bool onlyBackwards, Workshop workshop)
    {
        (this.job, this.allowance, this.workshop) = (job, allowance, workshop);
        lastCycle = (long)lastCircuit * job.Job.Stride;
        Action<double> advanced =
            workshop.ProgressOver(job.Preparation.Cuts + job.Unpreparation.Cuts + (lastCycle * job.Cycle.Cuts));
        state = Evolution.Ground(workshop, job.Order, advanced);
        observable = new Evolution(workshop, job.Observable(workshop)) { Advanced = advanced };
        preparesForwards = !onlyBackwards && job.Preparation.Growth <= MostGrowth;
        if (preparesForwards)
        {
            double affordable = Math.Log(MostGrowth / job.Preparation.Growth) / Math.Log(job.Cycle.Growth);
            mostForwards = affordable < lastCycle / 2 ? (long)affordable : lastCycle / 2;
            growth = job.Preparation.Growth * (mostForwards == 0 ? 1 : Math.Pow(job.Cycle.Growth, mostForwards));
        }

        observable.Backwards(job.Unpreparation, Cut(job.Preparation.Weight + job.Unpreparation.Weight));
        if (preparesForwards)
        {
            state.Forwards(job.Preparation, Cut(job.Preparation.Weight) / Leverage);
        }
    }

    /// <summary>How much an error in the state may come to weigh in R_k.</summary>
    private double Leverage => growth * Math.Max(1, observable.Chain.Norm);

    /// <summary>R_k, for k no lower than at the last call.</summary>
    public Bounded At(int circuit)
    {
        double reserved = preparesForwards ? 0 : job.Preparation.Weight;
        for (long end = (long)circuit * job.Job.Stride; cycles < end; cycles++)
        {
            workshop.Context.Cancellation.ThrowIfCancellationRequested();
            state.CutsToFollow = observable.CutsToFollow = (end - cycles - 1) * job.Cycle.Cuts;
            if (cycles % 2 == 1 && forwards < mostForwards)
            {
                state.Forwards(job.Cycle, Cut(reserved) / Leverage);
                forwards++;
            }
            else
            {
                observable.Backwards(job.Cycle, Cut(reserved));
            }
        }

        if (preparesForwards)
        {
            return observable.In(state);
        }

        using Evolution unprepared = observable.Copy();
        unprepared.Backwards(job.Preparation, Cut(reserved));
        return unprepared.In(state);
    }

    public void Dispose()
    {
        state.Dispose();
        observable.Dispose();
    }

    /// <summary>Shares what is left of the allowance among the cycles to come and some more weight.</summary>
    private double Cut(double more)
    {
        double left = Math.Max(allowance - observable.Error - (Leverage * state.Error), allowance / 16);
        return left / Math.Max(1, more + ((lastCycle - cycles) * job.Cycle.Weight));
    }
}
