using System.CommandLine;
using Kik.Sources;
using KikLang;

namespace Kik.Cli;

/// <summary>The flags that say what a counts file leaves unsaid.</summary>
internal sealed class CountsArguments
{
    private readonly Option<long?> qubits;

    private readonly Option<BitOrder?> bitOrder = Flags.Choice(
        "--bit-order", "Where bit 0 stands, if the format does not say. By default rightmost, as in Qiskit.",
        ("rightmost", BitOrder.Rightmost), ("leftmost", BitOrder.Leftmost));

    private readonly Option<OutcomeKeys?> keys = Flags.Choice(
        "--keys",
        "What a key such as 10 is: bits, a number over the classical bits, or a number over the device's qubits.",
        ("binary", OutcomeKeys.Binary), ("numbers", OutcomeKeys.Numbers), ("ionq", OutcomeKeys.Ionq));

    private readonly Option<long?> shots = Flags.Whole(
        "--shots", 1, Limits.Shots, "The shots behind probabilities whose file does not give them.");

    public CountsArguments(Command command, string useOfQubits)
    {
        qubits = Flags.Whole("--qubits", 1, Limits.Qubits, useOfQubits);
        command.AddAll(qubits, bitOrder, keys, shots);
    }

    public AnalysisOptions Read(ParseResult parsed) => new()
    {
        Qubits = (int?)parsed.GetValue(qubits),
        BitOrder = parsed.GetValue(bitOrder),
        Keys = parsed.GetValue(keys),
        Shots = parsed.GetValue(shots),
    };
}
