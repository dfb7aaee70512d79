using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;

namespace Kik.Cli;

/// <summary>The usual help, followed by the command's examples, or by the first of each command's.</summary>
internal sealed class HelpWithExamples(HelpAction usual) : SynchronousCommandLineAction
{
    public override bool ClearsParseErrors => true;

    public override int Invoke(ParseResult parseResult)
    {
        int exitCode = usual.Invoke(parseResult);
        Command command = parseResult.CommandResult.Command;
        IEnumerable<string> examples = command is Verb verb
            ? verb.Examples
            : command.Subcommands.OfType<Verb>().Select(each => each.Examples[0]);
        parseResult.InvocationConfiguration.Output.WriteLine($"Examples:\n  {string.Join("\n  ", examples)}");
        return exitCode;
    }
}
