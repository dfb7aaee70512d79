using System.Text.Json;
using Kik.Analysis;
using Kik.Runtime;

namespace Kik.Benchmarks;

internal sealed class StatisticsSuite : ISuite
{
    private const int Qubits = 127;
    private const int Shots = 1_000_000;

    public string Name => "statistics";

    public string Summary => "Clifford averages, randomized benchmarking and readout mitigation";

    public IEnumerable<Row> Run(Bench bench)
    {
        // The example draws 300 Cliffords, as the paper does; this one takes all 11,520.
        string script = Bench.InRepository("tests/Kik.Cli.Tests/Fixtures/Reference/figure2.kik");
        (string output, double seconds) = bench.Kik.With("run", script, "--json", "--threads", "2").Median(5);
        using var result = JsonDocument.Parse(output);
        double exact = result.RootElement.GetProperty("experiments")[0].GetProperty("points")[0]
            .GetProperty("exact").GetProperty("incoherent").GetDouble();
        if (Math.Abs(exact - 0.0016775567) > 1e-8)
        {
            throw new BenchmarkException("figure2.kik gave a wrong infidelity");
        }

        yield return new Row(
            "Fig. 2 over all Cliffords, with its RB, on two threads",
            Figure.Seconds(seconds), Figure.Seconds(1.5).For("limit"), 1);

        RandomStream random = new(1);
        ShotTable zeros = Table(random, 0.01), ones = Table(random, 0.98), scrambled = Table(random, 0.5);
        ReadoutMitigation mitigation = Calibrate();
        Reading[] readings = [.. Enumerable.Repeat(mitigation.Read(zeros), 4)];
        yield return new Row(
            "mitigate a million 127-bit shots, half their bits set",
            Figure.Seconds(Timing.Seconds(() => mitigation.Read(scrambled))), Figure.Seconds(1).For("limit"), 1);
        yield return new Row(
            "calibrate from two million such shots, with the error bar",
            Figure.Seconds(Timing.Seconds(() => Calibrate().Covariance(readings))), Figure.Seconds(1).For("limit"), 1);

        ReadoutMitigation Calibrate() =>
            ReadoutMitigation.Calibrated(zeros, ones, qubit => $"{qubit}", new InputPlace("benchmark"));
    }

    private static ShotTable Table(RandomStream random, double chanceOfOne)
    {
        ShotTable table = new(Qubits);
        ulong threshold = (ulong)(chanceOfOne * ulong.MaxValue);
        Span<ulong> bits = stackalloc ulong[table.WordsInRow];
        for (int shot = 0; shot < Shots; shot++)
        {
            bits.Clear();
            for (int qubit = 0; qubit < Qubits; qubit++)
            {
                bits[qubit / 64] |= (random.NextBits() < threshold ? 1UL : 0) << (qubit % 64);
            }

            table.Add(bits);
        }

        return table;
    }
}
