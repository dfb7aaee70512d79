using System.CommandLine;
using KikLang;

namespace Kik.Cli;

internal sealed class CountsCommand : Verb
{
    private readonly CountsArguments reading;
    private readonly Argument<string> file = new("FILE") { Description = "Counts in any format, or a lab's table." };

    public CountsCommand(Terminal terminal)
        : base(
            terminal, "counts", "Show what is read from a counts file: its format, bit order and totals.",
            "kik counts examples/lab/counts.json",
            "kik counts shots.csv --qubits 10")
    {
        Add(file);
        reading = new CountsArguments(this, "The width of the bit strings, for a file that leaves out leading zeros.");
    }

    protected override int Execute(ParseResult parsed)
    {
        CountsSummary summary = KikAnalysis.ReadCounts(parsed.GetRequiredValue(file), reading.Read(parsed));
        return Print(parsed, summary.ToJson, summary.Describe, summary.WarningLines());
    }
}
