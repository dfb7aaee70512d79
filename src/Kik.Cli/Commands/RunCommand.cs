using System.CommandLine;
using Kik.Sources;
using KikLang;

namespace Kik.Cli;

internal sealed class RunCommand : Verb
{
    private readonly ProgramArguments program;
    private readonly EngineArguments engine;
    private readonly ReportArguments reports;

    private readonly Option<bool> noExact = Flags.Switch(
        "--no-exact", "Give only survival and estimates, without the exact values and bounds.");

    private readonly Option<long?> order = Flags.Whole(
        "--order", 1, Limits.Order, "The order, in place of the script's.");

    private readonly Option<long?> shots = Flags.Whole(
        "--shots", 1, Limits.Shots, "Shots for each circuit, in place of the script's.");

    private readonly Option<long?> seed = Flags.Whole(
        "--seed", long.MinValue, long.MaxValue, "The seed of every random choice, in place of the script's.");

    private readonly Option<double?> precision = Flags.Share(
        "--precision", "2%", "The standard error, as a share of the estimate, at which trajectories stop.");

    private readonly Option<long?> maxRuns = Flags.Whole(
        "--max-runs", 1, Limits.Shots, "The most trajectories for one point. By default, a million.");

    private readonly Option<string> journal = Flags.Text(
        "--journal", "FILE", "Record finished work here, so that the same command can go on after a stop.");

    private readonly Option<bool> mpi = Flags.Switch("--mpi", "Share the work among the ranks of mpiexec or srun.");

    public RunCommand(Terminal terminal)
        : base(
            terminal, "run", "Simulate a program's experiments, and print the incoherent infidelity.",
            "kik run examples/ghz.kik --set n=8",
            "kik run circuit.qasm --calibration props.json --shots 10000",
            "mpiexec -n 64 kik run sweep.kik --mpi --journal sweep.journal --json")
    {
        program = new ProgramArguments(this);
        engine = new EngineArguments(this);
        reports = new ReportArguments(this);
        this.AddAll(noExact, order, shots, seed, precision, maxRuns, journal, mpi);
    }

    protected override int Execute(ParseResult parsed)
    {
        RunOptions options = ReadOptions(parsed);
        if (parsed.GetValue(mpi))
        {
            return MpiRun.Run(() => reports.Checked(parsed, program.Load(parsed)), options, Terminal, Deliver);
        }

        KikProgram loaded = reports.Checked(parsed, program.Load(parsed, Terminal));
        return Deliver(Terminal.WithProgress(progress => loaded.Run(options, progress)));

        int Deliver(RunResult result) => reports.Write(parsed, Report.Of(result), () => Print(parsed, result));
    }

    private RunOptions ReadOptions(ParseResult parsed)
    {
        RunOptions options = engine.Read(parsed);
        return options with
        {
            Exact = !parsed.GetValue(noExact),
            Order = (int?)parsed.GetValue(order),
            Shots = parsed.GetValue(shots),
            Seed = parsed.GetValue(seed),
            Precision = parsed.GetValue(precision) ?? options.Precision,
            MaxRuns = parsed.GetValue(maxRuns) ?? options.MaxRuns,
            Journal = parsed.GetValue(journal),
        };
    }
}
