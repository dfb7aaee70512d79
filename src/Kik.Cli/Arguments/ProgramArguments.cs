using System.CommandLine;
using KikLang;

namespace Kik.Cli;

/// <summary>FILE, and the flags that say how to compile it, for every command that takes a program.</summary>
internal sealed class ProgramArguments
{
    private readonly Argument<string> file = new("FILE") { Description = "A .kik script or an OpenQASM circuit." };

    private readonly Option<string[]> set = new("--set")
    {
        HelpName = "name=value",
        Description = "Replace a param, or give a circuit's input. Takes units, and may be repeated.",
    };

    private readonly Option<string> calibration = Flags.Text(
        "--calibration", "FILE", "For a circuit: take gates and noise from a vendor's calibration data.");

    private readonly Option<string> device = Flags.Text(
        "--device", "FILE.kik", "For a circuit: take gates and noise from a script.");

    private readonly Option<string> on = Flags.Text(
        "--on", "4,5,7", "The hardware's numbers for the circuit's qubits.");

    private readonly Option<string> oneQubitTime = Flags.Text(
        "--one-qubit-time", "35ns", "How long a one-qubit gate takes, where the calibration does not say.");

    private readonly Option<string> twoQubitTime = Flags.Text(
        "--two-qubit-time", "300ns", "How long a two-qubit gate takes, where the calibration does not say.");

    public ProgramArguments(Command command)
    {
        command.Add(file);
        command.AddAll(set, calibration, device, on, oneQubitTime, twoQubitTime);
    }

    /// <summary>For a command that can be held to one experiment.</summary>
    public static Option<string> Only() => Flags.Text("--only", "NAME", "Take only the experiment of this name.");

    public string File(ParseResult parsed) =>
        parsed.GetRequiredValue(file) is var path && path.StartsWith("--", StringComparison.Ordinal)
            ? throw new UsageException($"`{path}` is no flag of this command, and FILE is missing.")
            : path;

    public KikProgram Load(ParseResult parsed) => KikProgram.Load(File(parsed), new CompileOptions
    {
        Set = Assignments(parsed.GetValue(set) ?? []),
        Calibration = parsed.GetValue(calibration),
        Device = parsed.GetValue(device),
        On = parsed.GetValue(on) is { } list ? QubitNumbers(list) : null,
        OneQubitTime = parsed.GetValue(oneQubitTime),
        TwoQubitTime = parsed.GetValue(twoQubitTime),
    });

    /// <summary>Loads the program and prints the warnings on its text.</summary>
    public KikProgram Load(ParseResult parsed, Terminal terminal)
    {
        KikProgram program = Load(parsed);
        terminal.Report(program.Warnings);
        return program;
    }

    private static Dictionary<string, string> Assignments(string[] assignments)
    {
        Dictionary<string, string> values = [];
        foreach (string assignment in assignments)
        {
            if (assignment.Split('=', 2, StringSplitOptions.TrimEntries)
                is not [{ Length: > 0 } name, { Length: > 0 } value])
            {
                throw new UsageException($"--set needs name=value, such as `--set n=8`, but got `{assignment}`.");
            }

            values[name] = value;
        }

        return values;
    }

    private static int[] QubitNumbers(string list) =>
    [
        .. list.Trim('[', ']').Split(',').Select(number => int.TryParse(number, out int qubit) && qubit >= 0
            ? qubit
            : throw new UsageException($"--on needs qubit numbers, such as `--on 4,5,7`, but got `{list}`.")),
    ];
}
