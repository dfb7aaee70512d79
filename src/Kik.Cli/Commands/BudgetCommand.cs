using System.CommandLine;
using Kik.Experiments;
using KikLang;

namespace Kik.Cli;

internal sealed class BudgetCommand : Verb
{
    private readonly ProgramArguments program;
    private readonly EngineArguments engine;
    private readonly ReportArguments reports;

    private readonly Option<long?> top = Flags.Whole(
        "--top", 1, int.MaxValue - 1,
        $"Rows to name in each table; the rest are summed. By default, {BudgetText.UsualRows}.");

    private readonly Option<long?> seed = Flags.Whole(
        "--seed", long.MinValue, long.MaxValue, "The seed that draws Cliffords, in place of the script's.");

    public BudgetCommand(Terminal terminal)
        : base(
            terminal, "budget", "Split the noise of each target by source line, gate, qubit and channel.",
            "kik budget examples/ghz.kik --only fig1a",
            "kik budget circuit.qasm --calibration props.json --top 5")
    {
        program = new ProgramArguments(this);
        engine = new EngineArguments(this);
        reports = new ReportArguments(this);
        this.AddAll(top, seed);
    }

    protected override int Execute(ParseResult parsed)
    {
        RunOptions options = engine.Read(parsed) with { Seed = parsed.GetValue(seed) };
        KikProgram loaded = reports.Checked(parsed, program.Load(parsed, Terminal));
        BudgetResult result = Terminal.WithProgress(progress => loaded.Budget(options, progress));
        int rows = (int)(parsed.GetValue(top) ?? BudgetText.UsualRows);
        return reports.Write(
            parsed,
            Report.Of(result),
            () => Print(parsed, result.ToJson, () => result.Tables(rows), result.WarningLines()));
    }
}
