using Kik.Runtime.Dense;
using Kik.Sources;

namespace Kik.Runtime;

/// <summary>The exact engine for any wiring: it holds all 4^n real Pauli coefficients. See docs/dense.md.</summary>
internal sealed class DenseEngine(DenseOptions options) : IExactEngine
{
    // Asking how much memory the machine has takes longer than a small job.
    private const double SurelyAvailable = 256 << 20;

    public DenseEngine()
        : this(DenseOptions.Default)
    {
    }

    public Cost Predict(SurvivalJob job, int lastCircuit)
    {
        Demand demand = Demand.Of(job, lastCircuit, options);
        return new Cost(demand.Seconds, demand.Bytes(threads: 1));
    }

    public IEnumerable<Survival> Survivals(SurvivalJob job, int lastCircuit, RunContext context)
    {
        if (job.QubitCount <= TinyRun.MostQubits)
        {
            Admit(TinyRun.Bytes(job.QubitCount), job.QubitCount, context);
            return TinyRun.Survivals(job, lastCircuit, context);
        }

        Demand demand = Demand.Of(job, lastCircuit, options);
        Admit(demand.Bytes(context.Threads), job.QubitCount, context);
        return TiledRun.Survivals(job, lastCircuit, demand, context, options);
    }

    public Bounded Fidelity(FidelityJob job, RunContext context)
    {
        if (job.QubitCount <= TinyRun.MostQubits)
        {
            Admit(TinyRun.Bytes(job.QubitCount), job.QubitCount, context);
            return Readout.Checked(TinyRun.Fidelity(job, context));
        }

        Stage[] stages = StagesOf(job);
        Demand demand = Demand.Of(job.QubitCount, stages, options);
        Admit(demand.Bytes(context.Threads), job.QubitCount, context);
        return Readout.Checked(TiledRun.Fidelity(stages, demand, context, options));
    }

    private static Stage[] StagesOf(FidelityJob job)
    {
        Circuit preparation = job.Preparation.Ideal();
        return [new(preparation), new(job.Circuit), new(job.Circuit.Ideal(), true), new(preparation, true)];
    }

    private static void Admit(double needed, int qubitCount, RunContext context)
    {
        double allowed = needed < SurelyAvailable
            ? context.Memory
            : Math.Min(context.Memory, GC.GetGCMemoryInfo().TotalAvailableMemoryBytes);
        if (needed > allowed)
        {
            string size = double.IsFinite(needed) ? Figures.Bytes(needed) : $"2^{(2 * qubitCount) + 3} bytes";
            throw new EngineLimitException(
                $"it needs {size} of memory for {qubitCount} qubits, but has {Figures.Bytes(allowed)}");
        }
    }
}
