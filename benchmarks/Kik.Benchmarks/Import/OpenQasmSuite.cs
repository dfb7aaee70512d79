using System.Globalization;
using System.Text;
using Kik.Import;
using Kik.Sources;
using KikLang;

namespace Kik.Benchmarks;

/// <summary>How fast OpenQASM is read, and how soon a circuit past a limit is refused.</summary>
internal sealed class OpenQasmSuite : ISuite
{
    private const int Qubits = 127;

    private static readonly QasmOptions Options = new(
        new Dictionary<string, GateShape> { ["rz"] = new(1, 1), ["sx"] = new(0, 1), ["cx"] = new(0, 2) },
        new Dictionary<string, string>());

    public string Name => "openqasm";

    public string Summary => "reading a transpiled circuit, and refusing one that unrolls without end";

    public IEnumerable<Row> Run(Bench bench)
    {
        double usual = Reading(100_000);
        yield return new Row("100,000 gates", Figure.Seconds(usual), Figure.Seconds(0.3).For("limit"), 1);
        Figure linear = Figure.Seconds(10 * usual).For("ten times the above");
        yield return new Row("1,000,000 gates", Figure.Seconds(Reading(1_000_000)), linear, 0.5);

        string doubling = string.Concat(Enumerable.Range(1, 60).Select(level => string.Create(
            CultureInfo.InvariantCulture,
            $"gate g{level}(t) a {{ g{level - 1}(t / 2) a; g{level - 1}(t + 0.7) a; }}\n")));
        yield return Refusing("a loop of 10^12 gates", "for int i in [1:1000000000000] rz(i) $0;");
        yield return Refusing("definitions that double", $"gate g0(t) a {{ rz(t) a; }}\n{doubling}g60(1) $0;");
    }

    private static ImportedCircuit Read(SourceText source) =>
        OpenQasm.read(new SourceFiles(FileResolver.None), Options, source);

    private static double Reading(int gates)
    {
        Random random = new(1);
        StringBuilder text = new($"OPENQASM 2.0;\ninclude \"qelib1.inc\";\nqreg q[{Qubits}];\n");
        for (int gate = 0; gate < gates; gate++)
        {
            int qubit = random.Next(Qubits - 1);
            _ = (gate % 4) switch
            {
                0 => text.Append(CultureInfo.InvariantCulture, $"rz({random.NextDouble()}) q[{qubit}];\n"),
                1 => text.Append(CultureInfo.InvariantCulture, $"sx q[{qubit}];\n"),
                2 => text.Append(CultureInfo.InvariantCulture, $"rz(-pi/2) q[{qubit}];\n"),
                _ => text.Append(CultureInfo.InvariantCulture, $"cx q[{qubit}],q[{qubit + 1}];\n"),
            };
        }

        SourceText source = new("circuit.qasm", text.ToString());
        return Read(source).Operations.Length == gates
            ? Timing.Seconds(() => Read(source))
            : throw new BenchmarkException("the circuit lost gates");
    }

    private static Row Refusing(string work, string text)
    {
        double seconds = Timing.Once(() =>
        {
            try
            {
                Read(new SourceText("circuit.qasm", text));
                throw new BenchmarkException($"{work} was not refused");
            }
            catch (KikException refusal) when (refusal.Diagnostics[0].Code == "too-much-unrolling")
            {
                // This is what is timed.
            }
        });
        return new Row(work, Figure.Seconds(seconds), Figure.Seconds(2).For("limit"), 1);
    }
}
