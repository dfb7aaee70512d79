using Kik.Runtime.Chain;

namespace Kik.Runtime;

/// <summary>The parts of -⟨Ω1⟩, from the ideal state as a chain: for registers too large for a vector.</summary>
internal static class ChainFirstOrder
{
    public static Cost Predict(FidelityJob job) => ChainCost.OfIdeal(job);

    /// <exception cref="EngineLimitException">The ideal state is too entangled.</exception>
    public static IReadOnlyList<NoiseShare> Shares(FidelityJob job, RunContext context) =>
        FirstOrder.Shares(job, new IdealChain(job, context), context);
}
