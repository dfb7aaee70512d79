using System.CommandLine;
using Kik.Sources;
using KikLang;

namespace Kik.Cli;

internal sealed class ShowCommand : Verb
{
    private const string Format = "kik-show/1";

    private readonly ProgramArguments program;
    private readonly Option<string> only = ProgramArguments.Only();

    private readonly Option<long?> point = Flags.Whole(
        "--point", 0, Limits.SweepPoints, "Which point of a sweep, counted from 0. By default, the first.");

    private readonly Option<bool> expand = Flags.Switch("--expand", "List what each gate consists of.");

    private readonly Option<bool> ir = Flags.Switch("--ir", "Print the steps that the engines run, with every term.");

    private readonly Option<bool> deviceScript = Flags.Switch(
        "--device-script", "Print the model that is built from the calibration, as .kik source.");

    public ShowCommand(Terminal terminal)
        : base(
            terminal, "show", "Print the timetable of each target beside that of its inverse.",
            "kik show examples/ghz.kik --only fig1a --expand",
            "kik show circuit.qasm --calibration props.json --device-script")
    {
        program = new ProgramArguments(this);
        this.AddAll(only, point, expand, ir, deviceScript);
    }

    protected override int Execute(ParseResult parsed)
    {
        KikProgram loaded = program.Load(parsed, Terminal);
        if (parsed.GetValue(deviceScript))
        {
            string script = loaded.DeviceScript ?? throw new UsageException(
                "--device-script needs a calibration: give --calibration FILE, or a script that declares one.");
            return Print(
                parsed,
                () => JsonText.Document(Format, json => json.WriteString("device_script", script)),
                () => script.TrimEnd('\n'),
                warnings: []);
        }

        IReadOnlyList<ExperimentView> views = loaded.Inspect(parsed.GetValue(only), (int)(parsed.GetValue(point) ?? 0));
        bool withIr = parsed.GetValue(ir);
        return Print(
            parsed,
            () => JsonText.Document(Format, json =>
                json.WriteObjects("experiments", views, view => view.WriteFields(json, withIr))),
            () => string.Join(
                "\n\n", views.Select(view => withIr ? view.Ir() : view.Timetables(parsed.GetValue(expand)))),
            warnings: []);
    }
}
