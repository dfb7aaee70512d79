using System.CommandLine;

namespace Kik.Cli;

/// <summary>A command of <c>kik</c>. Each takes <c>--json</c>, and has examples in its help.</summary>
internal abstract class Verb : Command
{
    private readonly Option<bool> json = new("--json") { Description = "Print the result as JSON." };

    protected Verb(Terminal terminal, string name, string description, params string[] examples)
        : base(name, description)
    {
        (Terminal, Examples) = (terminal, examples);
        Add(json);
        SetAction(Execute);
    }

    /// <summary>Whole command lines.</summary>
    public IReadOnlyList<string> Examples { get; }

    protected Terminal Terminal { get; }

    /// <summary>Gives the exit code, or throws a <c>KikException</c> or a <see cref="UsageException"/>.</summary>
    protected abstract int Execute(ParseResult parsed);

    protected bool WantsJson(ParseResult parsed) => parsed.GetValue(json);

    /// <summary>Prints the result in the form that was asked for, and then its warnings on standard error.</summary>
    protected int Print(ParseResult parsed, Func<string> asJson, Func<string> asText, IEnumerable<string> warnings) =>
        Print(parsed, output => output.Write(asJson()), asText, warnings);

    protected int Print(ParseResult parsed, KikLang.RunResult result) => Print(
        parsed,
        result.PrintJson,
        () => string.Join("\n\n", result.Experiments.Select(experiment => experiment.Table())),
        result.Experiments.SelectMany(experiment => experiment.WarningLines()));

    private int Print(
        ParseResult parsed, Action<TextWriter> printJson, Func<string> asText, IEnumerable<string> warnings)
    {
        if (WantsJson(parsed))
        {
            printJson(Terminal.Out);
        }
        else
        {
            Terminal.Out.Write(asText());
        }

        Terminal.Out.WriteLine();
        Terminal.Out.Flush();
        foreach (string warning in warnings)
        {
            Terminal.Error.WriteLine(warning);
        }

        return KikTool.Done;
    }
}
