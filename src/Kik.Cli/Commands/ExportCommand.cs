using System.CommandLine;
using Kik.Sources;
using KikLang;

namespace Kik.Cli;

internal sealed class ExportCommand : Verb
{
    private static readonly (string Unit, double PerSecond)[] TimeUnits =
        [("ps", 1e12), ("ns", 1e9), ("us", 1e6), ("µs", 1e6), ("μs", 1e6), ("ms", 1e3), ("s", 1), ("", 1)];

    private readonly ProgramArguments program;
    private readonly Option<string> only = ProgramArguments.Only();

    private readonly Option<string> to = new("--to")
    {
        HelpName = "DIR",
        Description = "A new or empty folder, or one that holds only an earlier export.",
        Required = true,
    };

    private readonly Option<ExportFormat?> format = Flags.Choice(
        "--format", "The form of the circuits. By default, qasm3.",
        ("qasm3", ExportFormat.Qasm3), ("qasm2", ExportFormat.Qasm2), ("waveforms", ExportFormat.Waveforms));

    private readonly Option<long?> order = Flags.Whole(
        "--order", 1, Limits.Order, "The order, in place of the script's. By default, 3.");

    private readonly Option<string> shots = Flags.Text(
        "--shots", "N|N0,N1,…", "Shots for each circuit, or one number for each k. By default, 10,000 for each k.");

    private readonly Option<long?> stride = Flags.Whole(
        "--stride", 1, ExportOptions.MostRepeats, "Cycles between neighbouring circuits, in place of the script's.");

    private readonly Option<long?> rounds = Flags.Whole(
        "--rounds", 1, ExportOptions.MostRounds, "Rounds that share the shots. By default 10, and 1 for Cliffords.");

    private readonly Option<Readout?> readout = Flags.Choice(
        "--readout", "`mitigated` adds two circuits that calibrate the readout.",
        ("raw", Readout.Raw), ("mitigated", Readout.Mitigated));

    private readonly Option<long?> calibrationShots = Flags.Whole(
        "--calibration-shots", 1, Limits.Shots, "Shots for each of those two circuits.");

    private readonly Option<long?> seed = Flags.Whole(
        "--seed", long.MinValue, long.MaxValue, "The seed of random Cliffords, in place of the script's.");

    private readonly Option<double?> sampleTime = Flags.Parsed(
        "--sample-time", "1ns", "The time between samples of waveforms.", "a time such as 0.5ns", Time);

    public ExportCommand(Terminal terminal)
        : base(
            terminal, "export", "Write a program's circuits for hardware, and their manifest.",
            "kik export circuit.qasm --to run1",
            "kik export circuit.qasm --calibration props.json --readout mitigated --shots 1200,9000,2500 --to run2",
            "kik export examples/shaped.kik --format waveforms --sample-time 0.5ns --to pulses")
    {
        program = new ProgramArguments(this);
        this.AddAll(to, only, format, order, shots, stride, rounds, readout, calibrationShots, seed, sampleTime);
    }

    // The parser would take a flag of type bool for a switch.
    private enum Readout
    {
        Raw,
        Mitigated,
    }

    protected override int Execute(ParseResult parsed)
    {
        ExportOptions options = new()
        {
            Only = parsed.GetValue(only),
            Format = parsed.GetValue(format) ?? ExportFormat.Qasm3,
            Order = (int?)parsed.GetValue(order),
            Shots = parsed.GetValue(shots) is { } list ? ShotCounts(list) : null,
            Stride = (int?)parsed.GetValue(stride),
            Rounds = (int?)parsed.GetValue(rounds),
            Mitigated = parsed.GetValue(readout) is { } chosen ? chosen == Readout.Mitigated : null,
            CalibrationShots = parsed.GetValue(calibrationShots),
            Seed = parsed.GetValue(seed),
            SampleTime = parsed.GetValue(sampleTime),
        };
        if (options.Fault() is { } fault)
        {
            throw new UsageException(fault);
        }

        ExportResult result = program.Load(parsed, Terminal).Export(parsed.GetRequiredValue(to), options);
        return Print(parsed, result.ToJson, result.Summary, result.WarningLines());
    }

    private static double? Time(string text)
    {
        (string unit, double perSecond) = TimeUnits.First(each => text.EndsWith(each.Unit, StringComparison.Ordinal));
        return Flags.Real(text[..^unit.Length]) / perSecond;
    }

    // A leading zero is refused, since `10,000` is not meant as two circuits.
    private static long[] ShotCounts(string list) =>
    [
        .. list.Split(',', StringSplitOptions.TrimEntries).Select(text =>
            Flags.Integer(text, 1, Limits.Shots) is { } count && text[0] != '0'
                ? count
                : throw new UsageException(
                    $"--shots needs a whole number from 1 to {Limits.Shots}, or one for each k as in "
                    + $"`1200,9000,2500`, but got `{list}`.")),
    ];
}
