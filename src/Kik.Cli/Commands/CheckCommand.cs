using System.CommandLine;
using Kik.Sources;
using KikLang;

namespace Kik.Cli;

internal sealed class CheckCommand : Verb
{
    private readonly ProgramArguments program;

    public CheckCommand(Terminal terminal)
        : base(
            terminal, "check", "Find a program's mistakes without simulating it.",
            "kik check examples/ghz.kik",
            "kik check circuit.qasm --calibration props.json --json") => program = new ProgramArguments(this);

    protected override int Execute(ParseResult parsed)
    {
        IReadOnlyList<Diagnostic> diagnostics = KikProgram.Check(() => program.Load(parsed));
        bool passes = diagnostics.All(diagnostic => diagnostic.Severity != Severity.Error);
        Terminal.Report(diagnostics);
        if (WantsJson(parsed))
        {
            Terminal.Out.WriteLine(ToJson(passes, diagnostics));
        }
        else if (passes)
        {
            Terminal.Out.WriteLine($"{DiagnosticText.WithoutControls(program.File(parsed))}: no errors");
        }

        return passes ? KikTool.Done : KikTool.Refused;
    }

    private static string ToJson(bool passes, IReadOnlyList<Diagnostic> diagnostics) =>
        JsonText.Document("kik-check/1", json =>
        {
            json.WriteBoolean("ok", passes);
            json.WriteObjects("diagnostics", diagnostics, diagnostic =>
            {
                json.WriteString("severity", diagnostic.Severity == Severity.Error ? "error" : "warning");
                json.WriteString("code", diagnostic.Code);
                json.WriteString("file", diagnostic.File);
                json.WriteFinite("line", diagnostic.Line);
                json.WriteFinite("column", diagnostic.Column);
                json.WriteString("message", diagnostic.Message);
                json.WriteString("hint", diagnostic.Hint);
            });
        });
}
