using Kik.Experiments;

namespace KikLang;

public sealed partial class RunResult
{
    /// <summary>What was analysed; null for a simulation.</summary>
    internal AnalysisInput? Analysis { get; init; }
}
