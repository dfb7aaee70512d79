namespace Kik.Benchmarks;

internal sealed class ExportSuite : ISuite
{
    public string Name => "export";

    public string Summary => "`kik export` of a 127-qubit circuit of 10,000 gates at order 4, from start to exit.";

    public IEnumerable<Row> Run(Bench bench)
    {
        string circuit = bench.Write("wide.qasm", LongCircuits.Qasm(10_000));
        string calibration = bench.Write("line.json", LongCircuits.Calibration());
        Command export = bench.Kik.With("export", circuit, "--order", "4", "--to", circuit + ".export");
        (string Work, Command Command)[] cases =
        [
            ("as it is", export),
            ("in a device's native gates", export.With("--calibration", calibration)),
        ];
        return cases.Select(each => new Row(
            each.Work, Figure.Seconds(each.Command.Median(3).Seconds), Figure.Seconds(2).For("limit"), Target: 1));
    }
}
