using System.Text.Json;
using Kik.Experiments;
using Kik.Sources;

namespace KikLang;

/// <summary>What a simulation, or an analysis of counts, gave.</summary>
public sealed class RunResult
{
    private const string Format = "kik-result/1";

    internal RunResult(IReadOnlyList<ExperimentResult> experiments) => Experiments = experiments;

    /// <summary>The experiments, in the order of the program.</summary>
    public IReadOnlyList<ExperimentResult> Experiments { get; }

    /// <summary>The points of all <c>estimate</c> experiments, in order.</summary>
    public IReadOnlyList<EstimateResult> Estimates =>
        [.. Experiments.SelectMany(experiment => experiment.Points).OfType<EstimateResult>()];

    /// <summary>What was simulated; null for an analysis.</summary>
    internal KikProgram? Program { get; init; }

    /// <summary>How it was simulated; null for an analysis.</summary>
    internal RunOptions? Options { get; init; }

    /// <summary>How many threads the run was given, and so may write its result.</summary>
    internal int Threads { get; init; } = 1;

    /// <summary>What was analysed; null for a simulation.</summary>
    internal AnalysisInput? Analysis { get; init; }

    /// <summary>The experiment of that name.</summary>
    /// <exception cref="KeyNotFoundException">There is none.</exception>
    public ExperimentResult this[string name] =>
        Experiments.FirstOrDefault(experiment => experiment.Name == name)
        ?? throw new KeyNotFoundException($"The result has no experiment named '{name}'.");

    /// <summary>The result in the format <c>kik-result/1</c>, as <c>kik run --json</c> prints it.</summary>
    public string ToJson() => JsonText.Document(Format, WriteFields);

    /// <summary>The tables that <c>kik run</c> prints, and then the warnings.</summary>
    public override string ToString() => string.Join("\n\n", Experiments);

    internal void PrintJson(TextWriter output) => JsonText.Print(output, Format, WriteFields);

    private void WriteFields(Utf8JsonWriter json) => json.WriteObjects(
        "experiments", Experiments, experiment => experiment.WriteFields(json, Threads));
}
