using System.Text.Json;
using static System.FormattableString;

namespace Kik.Benchmarks;

/// <summary>The paper's GHZ circuit on the chain engine, as a whole process.</summary>
internal sealed class ChainSuite : ISuite
{
    // R_4 at 100 qubits, from an independent matrix product state in NumPy.
    private const double LastSurvival = 0.7294174324;

    public string Name => "chain";

    public string Summary => "GHZ at order 4 on 100 and 1,000 qubits, at the same total error";

    public IEnumerable<Row> Run(Bench bench)
    {
        Command hundred = Ghz(bench, 100), thousand = Ghz(bench, 1000);
        Finished small = hundred.Median(), large = thousand.Median(3);
        Check(small, 1e-6);

        // The errors of the larger circuit are scaled to match, which they do up to terms in 1/n.
        Check(large, 0.005);
        yield return new Row("100 qubits", Figure.Seconds(small.Seconds), Figure.Seconds(1.5).For("limit"), 1);
        yield return new Row(
            "100 qubits, memory", Figure.Bytes(hundred.Watch().PeakBytes), Figure.Bytes(200e6).For("limit"), 1);
        yield return new Row(
            "1,000 qubits", Figure.Seconds(large.Seconds),
            Figure.Seconds(10 * small.Seconds).For("ten times 100 qubits"), 1);
        yield return new Row("1,000 qubits, memory", Figure.Bytes(thousand.Watch().PeakBytes));
    }

    // Crosstalk adds up as an angle over n gates, and noise acts on n qubits for n pulses.
    private static Command Ghz(Bench bench, int qubits) => bench.Kik.With(
        "run", Bench.InRepository("examples/ghz.kik"), "--only", "fig1a", "--engine", "chain", "--no-exact", "--json",
        "--set", "cycles=4", "--set", Invariant($"n={qubits}"), "--set", Invariant($"etaT=0.1/{qubits}"),
        "--set", Invariant($"xiT=0.02/{qubits}^2"));

    private static void Check(Finished run, double tolerance)
    {
        using var result = JsonDocument.Parse(run.Output);
        double found = result.RootElement.GetProperty("experiments")[0].GetProperty("points")[0]
            .GetProperty("survival")[4].GetDouble();
        if (!(Math.Abs(found - LastSurvival) <= tolerance))
        {
            throw new BenchmarkException(Invariant($"R_4 is {found}, and should be {LastSurvival}"));
        }
    }
}
