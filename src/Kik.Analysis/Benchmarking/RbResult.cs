using System.Text.Json;

namespace KikLang;

/// <summary>What standard, and perhaps interleaved, randomized benchmarking gave.</summary>
public sealed class RbResult
{
    internal RbResult(RbDecay standard, RbDecay? interleaved) => (Standard, Interleaved) = (standard, interleaved);

    /// <summary>The qubits that the Cliffords act on.</summary>
    public int Qubits { get; internal init; }

    /// <summary>The decay of the sequences of random Cliffords.</summary>
    public RbDecay Standard { get; }

    /// <summary>The decay with the target after each random Clifford; null without a target.</summary>
    public RbDecay? Interleaved { get; }

    /// <summary>The mean error of a Clifford, (d - 1) / d · (1 - α); null when the standard fit failed.</summary>
    public FittedValue? AverageError { get; internal init; }

    /// <summary>
    /// The error of the target, r = (d - 1) / d · (1 - ᾱ / α); null without one, or when a fit failed.
    /// </summary>
    public FittedValue? TargetError { get; internal init; }

    /// <summary>Whether a fit failed. <see cref="RbDecay.Failure"/> says why.</summary>
    public bool Failed => Standard.Fit is null || Interleaved is { Fit: null };

    /// <summary>Reasons for doubt, and failures, as sentences.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>Writes the fields of an <c>rb</c> point, all but <c>params</c> and <c>warnings</c>.</summary>
    internal void WriteJsonFields(Utf8JsonWriter json)
    {
        json.WriteString("fit", Failed ? "failed" : "ok");
        FittedValue.WriteJson(json, "alpha", Standard.Fit?.Alpha);
        FittedValue.WriteJson(json, "r_average", AverageError);
        if (Interleaved is not null)
        {
            FittedValue.WriteJson(json, "alpha_interleaved", Interleaved.Fit?.Alpha);
            FittedValue.WriteJson(json, "r", TargetError);
        }

        json.WriteStartObject("decays");
        json.WriteNumber("qubits", Qubits);
        Standard.WriteJson(json, "standard");
        Interleaved?.WriteJson(json, "interleaved");
        json.WriteEndObject();
    }
}
