namespace Kik.Benchmarks;

/// <summary>Whether the tool feels instant.</summary>
internal sealed class StartSuite : ISuite
{
    public string Name => "dense-start";

    public string Summary => "the paper's Fig. 1 with its exact values, as a whole process";

    public IEnumerable<Row> Run(Bench bench)
    {
        double seconds = bench.Kik.With("run", Bench.InRepository("examples/ghz.kik")).Median(runs: 21).Seconds;
        yield return new Row("kik run examples/ghz.kik", Figure.Seconds(seconds), Figure.Seconds(0.04).For("limit"), 1);
    }
}
