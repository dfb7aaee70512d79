using System.Text.Json;
using System.Text.RegularExpressions;
using KikLang;

namespace Kik.Benchmarks;

/// <summary>One experiment of a script at one size, to be run by the dense engine with no exact values.</summary>
/// <param name="Name">As it appears in a table.</param>
/// <param name="Path">The script.</param>
/// <param name="Experiment">The one to run.</param>
/// <param name="Qubits">The size of its register.</param>
/// <param name="PairSteps">The two-qubit steps of its longest circuit.</param>
/// <param name="Settings">Values for the script's params.</param>
internal sealed partial record Workload(
    string Name, string Path, string Experiment, int Qubits, int PairSteps, Dictionary<string, string> Settings)
{
    /// <summary>Five cycles of the paper's Fig. 1b.</summary>
    public static Workload Ghz(int qubits) => new(
        $"ghz.kik, {qubits} qubits", Bench.InRepository("examples/ghz.kik"), "fig1a", qubits, 10 * (qubits - 1),
        new() { ["n"] = $"{qubits}", ["cycles"] = "5", ["etaT"] = "0.02", ["xiT"] = "0.000351" });

    /// <summary>Two cycles of six layers, each two of which hold a step for every pair of neighbours.</summary>
    public static Workload Brickwork(int qubits) => new(
        $"brickwork.kik, {qubits} qubits", Beside("brickwork.kik"), "brickwork", qubits, 12 * (qubits - 1),
        new() { ["n"] = $"{qubits}", ["depth"] = "6" });

    public static string Beside(string name) => Bench.InRepository($"benchmarks/Kik.Benchmarks/Dense/{name}");

    /// <summary>The survival chances in what <c>kik run --json</c> printed.</summary>
    public static double[] SurvivalIn(Finished run)
    {
        using JsonDocument result = JsonDocument.Parse(run.Output);
        JsonElement point = result.RootElement.GetProperty("experiments")[0].GetProperty("points")[0];
        return [.. point.GetProperty("survival").EnumerateArray().Select(chance => chance.GetDouble())];
    }

    /// <summary>The time of 32 · 4^n FLOP for each two-qubit step, at the FMA peak.</summary>
    public Figure Floor(double peak) => Figure.Seconds(PairSteps * 32 * Math.Pow(4, Qubits) / peak).For("floor");

    public Command AsProcess(Bench bench, int threads) => bench.Kik
        .With("run", Path, "--only", Experiment, "--engine", "dense", "--no-exact", "--json", "--threads", $"{threads}")
        .With(Settings.SelectMany(setting => new[] { "--set", $"{setting.Key}={setting.Value}" }));

    /// <summary>Runs the program once it is parsed. Each run lowers it and exponentiates its steps anew.</summary>
    public Func<RunResult> InProcess(int threads)
    {
        KikProgram program = KikProgram.Load(Path, new CompileOptions { Set = Settings });
        RunOptions options = new() { Only = Experiment, Engine = Engine.Dense, Exact = false, Threads = threads };
        return () => program.Run(options);
    }

    /// <summary>The same circuit, with its chain of qubits led to and fro across the register.</summary>
    public Workload Shuffled(Bench bench)
    {
        var places = Enumerable.Range(0, Qubits).Select(link => link % 2 == 0 ? Qubits - 1 - (link / 2) : link / 2);
        string script = Indexing().Replace(File.ReadAllText(Path), "q[place[$1]]");
        string text = $"let place = [{string.Join(", ", places)}]\n{script}";
        return this with { Name = $"{Name}, shuffled", Path = bench.Write($"{Experiment}-{Qubits}.kik", text) };
    }

    [GeneratedRegex(@"(?<!qubits )\bq\[([^\]]+)\]")]
    private static partial Regex Indexing();
}
