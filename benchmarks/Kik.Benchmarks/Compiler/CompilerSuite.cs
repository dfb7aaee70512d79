using Kik.Compiler;
using KikLang;

namespace Kik.Benchmarks;

internal sealed class CompilerSuite : ISuite
{
    private const int Usual = 100_000;

    public string Name => "compiler";

    public string Summary => "Checking a program and lowering K and K_I, and refusing one that explodes.";

    public IEnumerable<Row> Run(Bench bench)
    {
        CompileOptions onDevice = new() { Device = bench.Write("gates.kik", LongCircuits.Gates) };
        CompileOptions calibrated = new() { Calibration = bench.Write("device.json", LongCircuits.Calibration()) };
        string QasmOf(int gates) => bench.Write($"long{gates}.qasm", LongCircuits.Qasm(gates));
        (string Name, Func<int, string> Path, CompileOptions? Options)[] programs =
        [
            ("in loops", gates => bench.Write($"loops{gates}.kik", LongCircuits.Loops(gates)), null),
            ("written out", gates => bench.Write($"long{gates}.kik", LongCircuits.WrittenOut(gates)), null),
            ("of OpenQASM", QasmOf, onDevice),
            ("of OpenQASM, each CNOT in a calibration's native gates", QasmOf, calibrated),
        ];
        foreach ((string name, Func<int, string> path, CompileOptions? options) in programs)
        {
            Compile(path(Usual / 100), options);
            string usual = path(Usual);
            (double seconds, double bytes) =
                Enumerable.Range(0, 3).Select(_ => Compile(usual, options)).Order().ElementAt(1);
            (double longer, double larger) = Compile(path(10 * Usual), options);
            Command check = bench.Kik.With("check", usual)
                .With(options?.Device is { } device ? ["--device", device] : [])
                .With(options?.Calibration is { } calibration ? ["--calibration", calibration] : []);
            yield return new Row($"100,000 gates {name}", Figure.Seconds(seconds), Limit(1), Target: 1);
            yield return new Row("`kik check` of them", Figure.Seconds(check.Median(3).Seconds), Limit(1), Target: 1);
            yield return new Row(
                "ten times as many", Figure.Seconds(longer), Figure.Seconds(10 * seconds).For("linear"), Target: 0.5);
            yield return new Row(
                "their memory", Figure.Bytes(larger), Figure.Bytes(10 * bytes).For("linear"), Target: 0.5);
        }

        var benchmark = KikProgram.Compile("qubits q[2]\n" + LongCircuits.Gates + "rb decay { }");
        Point point = benchmark.Compilation.Experiments[0].Point(0);
        GateCall[] clifford = [new("sx", false, 0), new("sy", true, 1), new("cx", false, 0, 1), new("sx", true, 1)];
        double playing = Timing.Seconds(() => point.Lower(point.Play(clifford)));
        yield return new Row("playing and lowering four gates", Figure.Seconds(playing), Limit(2e-5), Target: 1);

        foreach ((string name, string text) in Explosions())
        {
            (double seconds, double bytes) = Refuse("qubits a\n" + text);
            yield return new Row($"refusing {name}", Figure.Seconds(seconds), Limit(2), Target: 1);
            yield return new Row("its memory", Figure.Bytes(bytes), Figure.Bytes(500e6).For("limit"), Target: 1);
        }
    }

    private static Figure Limit(double seconds) => Figure.Seconds(seconds).For("limit");

    private static (string Name, string Text)[] Explosions() =>
    [
        ("`repeat 1e12`", "estimate e { target = repeat 1e12 { x a } }"),
        ("nested loops", "estimate e { target = for i in 0 .. 99999 { for j in 0 .. i { rx(i * j) a } } }"),
        ("gates that double", "gate f0(v) b { rx(v) b }\n"
            + Ladder(n => $"gate f{n}(v) b {{ f{n - 1}(v / 2) b; f{n - 1}(v / 2 + 1) b }}")
            + "estimate e { target = f60(1) a }"),
        ("functions that double", "let f0(v) = v\n"
            + Ladder(n => $"let f{n}(v) = f{n - 1}(v) + f{n - 1}(v + 1)") + "let all = f60(1)"),
    ];

    private static string Ladder(Func<int, string> level) =>
        string.Concat(Enumerable.Range(1, 60).Select(n => level(n) + "\n"));

    /// <summary>The time, and the memory that stays in use.</summary>
    private static (double Seconds, double Bytes) Compile(string path, CompileOptions? options)
    {
        // Pages that an earlier compilation left would spare a short one the faults that a long one must take.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        long before = GC.GetTotalMemory(forceFullCollection: true);
        object? kept = null;
        double seconds = Timing.Once(() =>
        {
            Compilation compilation = KikProgram.Load(path, options).Compilation;
            compilation.Validate();
            Point point = compilation.Experiments[0].Point(0);
            kept = (compilation, point.Lower(point.Target), point.Lower(point.TargetInverse));
        });
        long bytes = GC.GetTotalMemory(forceFullCollection: true) - before;
        GC.KeepAlive(kept);
        return (seconds, bytes);
    }

    /// <summary>The time, and the most that the heap is seen to grow by.</summary>
    private static (double Seconds, double Bytes) Refuse(string text)
    {
        long before = GC.GetTotalMemory(forceFullCollection: true);
        long peak = before;
        using Timer watcher = new(_ => peak = Math.Max(peak, GC.GetTotalMemory(false)), null, 0, 5);
        IReadOnlyList<Diagnostic> found = [];
        double seconds = Timing.Once(() => found = KikProgram.Check(text));
        return found is [{ Code: "past-limit" }]
            ? (seconds, Math.Max(peak, GC.GetTotalMemory(false)) - before)
            : throw new BenchmarkException($"this should meet a limit: {text}");
    }
}
