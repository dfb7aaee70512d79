using System.Text.Json;
using Kik.Sources;

namespace KikLang;

/// <summary>The target's errors as the model gives them, with none from preparation or readout.</summary>
public sealed class ExactValues
{
    internal ExactValues(double incoherent, double total, double? firstOrder) =>
        (Incoherent, Total, FirstOrder) = (incoherent, total, firstOrder);

    /// <summary>The infidelity under noise alone: what the method estimates.</summary>
    public double Incoherent { get; }

    /// <summary>The infidelity under noise and coherent errors together.</summary>
    public double Total { get; }

    /// <summary>-⟨Ω1⟩: the incoherent infidelity to first order in the noise. Null where it is out of reach.</summary>
    public double? FirstOrder { get; }

    internal static ExactValues ReadFrom(BinaryReader reader) =>
        new(reader.ReadDouble(), reader.ReadDouble(), reader.ReadBoolean() ? reader.ReadDouble() : null);

    internal void WriteTo(BinaryWriter writer)
    {
        writer.Write(Incoherent);
        writer.Write(Total);
        writer.Write(FirstOrder.HasValue);
        if (FirstOrder is { } firstOrder)
        {
            writer.Write(firstOrder);
        }
    }

    internal void Write(Utf8JsonWriter json)
    {
        json.WriteStartObject("exact");
        json.WriteFinite("incoherent", Incoherent);
        json.WriteFinite("total", Total);
        json.WriteFinite("first_order", FirstOrder);
        json.WriteEndObject();
    }
}
