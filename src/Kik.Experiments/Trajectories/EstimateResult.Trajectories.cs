using Kik.Experiments;

namespace KikLang;

public sealed partial class EstimateResult
{
    /// <summary>The number of trajectories that were sampled; null on other engines.</summary>
    public long? Runs => Sections.OfType<TrajectorySection>().FirstOrDefault()?.Runs;

    /// <summary>
    /// -⟨Ω1⟩, which the estimate converges to. Trajectories give it also where <see cref="Exact"/> is out of reach.
    /// </summary>
    public double? FirstOrder => Exact?.FirstOrder ?? Sections.OfType<TrajectorySection>().FirstOrDefault()?.FirstOrder;
}
