using Kik.Experiments;

namespace KikLang;

public sealed partial class EstimateResult
{
    /// <summary>
    /// For <c>prepare = cliffords(M)</c>, the values from each Clifford. For <c>cliffords(all)</c>, those from each of
    /// the 6 or 60 states, averaged over the Cliffords that prepare it. Otherwise empty.
    /// </summary>
    public IReadOnlyList<StateEstimate> States => Sections.OfType<StateSection>().FirstOrDefault()?.States ?? [];
}
