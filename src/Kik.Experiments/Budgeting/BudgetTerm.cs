using System.Text.Json;
using Kik.Sources;

namespace KikLang;

/// <summary>The finest entry of a <see cref="Budget"/>: one line's channel on some qubits, in one gate.</summary>
public sealed class BudgetTerm
{
    internal BudgetTerm(SourceSpan span, string? gate, IReadOnlyList<string> qubits, string channel, double value) =>
        (Span, Gate, Qubits, Channel, Value) = (span, gate, qubits, channel, value);

    /// <summary>The file of the <c>noise</c> statement.</summary>
    public string File => Span.Source.Path;

    /// <summary>The line of the <c>noise</c> statement, counted from 1.</summary>
    public int Line => Span.Line;

    /// <summary>The outermost gate that holds the qubits meanwhile; null while they wait.</summary>
    public string? Gate { get; }

    /// <summary>The names of the qubits that the noise acts on.</summary>
    public IReadOnlyList<string> Qubits { get; }

    /// <summary>The dissipator, such as <c>dephasing</c>.</summary>
    public string Channel { get; }

    /// <summary>What it adds to the infidelity.</summary>
    public double Value { get; }

    internal SourceSpan Span { get; }

    /// <summary>What it is, and its value.</summary>
    public override string ToString() =>
        $"{Channel} of {string.Join(", ", Qubits)} {(Gate is null ? "while idle" : $"in {Gate}")} ({Span}): "
        + Figures.Decimal(Value);

    internal void WriteFields(Utf8JsonWriter json)
    {
        json.WriteString("file", File);
        json.WriteNumber("line", Line);
        json.WriteString("gate", Gate);
        json.WriteStrings("qubits", Qubits);
        json.WriteString("channel", Channel);
        json.WriteFinite("value", Value);
    }
}
