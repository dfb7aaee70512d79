using System.Text.Json;
using KikLang;

namespace Kik.Benchmarks;

/// <summary>Wide steps and shaped pulses, beside an outside solver that must also give the same numbers.</summary>
internal sealed class QutipSuite : ISuite
{
    private const string Accuracy = "1e-8";

    public string Name => "dense-qutip";

    public string Summary =>
        $"in process, against QuTiP's mesolve to within {Accuracy} (Debian's python3-qutip, or set KIK_PYTHON)";

    public IEnumerable<Row> Run(Bench bench)
    {
        Command python = new(Environment.GetEnvironmentVariable("KIK_PYTHON") ?? "/usr/bin/python3");
        Workload[] works =
        [
            new("shaped.kik", Bench.InRepository("examples/shaped.kik"), "shaped", 2, 0, []),
            new("crosstalk.kik, 8 qubits", Workload.Beside("crosstalk.kik"), "layers", 8, 0, new() { ["n"] = "8" }),
        ];
        foreach (Workload work in works)
        {
            Func<RunResult> run = work.InProcess(threads: 2);
            double seconds = Timing.Seconds(() => run());
            string output = python
                .With(Workload.Beside("mesolve.py"), Path.GetFileNameWithoutExtension(work.Path))
                .With($"{work.Qubits}", Accuracy)
                .With(run().Estimates[0].Survival.Select(chance => $"{chance:R}"))
                .Run().Output;
            using JsonDocument report = JsonDocument.Parse(output.TrimEnd().Split('\n')[^1]);
            JsonElement theirs = report.RootElement;
            double distance = theirs.GetProperty("error").GetDouble();
            string about = $"QuTiP {theirs.GetProperty("version")}, {distance:0.0e0} from ours";
            Figure baseline = Figure.Seconds(theirs.GetProperty("seconds").GetDouble()).For(about);
            yield return new Row(work.Name, Figure.Seconds(seconds), baseline, Target: 30);
        }
    }
}
