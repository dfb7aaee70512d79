using System.Text.Json;
using Kik.Analysis;
using Kik.Sources;

namespace KikLang;

/// <summary>The mean survival at each length of a randomized benchmark, and its fit.</summary>
public sealed class RbDecay
{
    internal RbDecay(RbLength[] lengths, RbCurve? fit, string? failure)
    {
        Lengths = [.. lengths.Select(length => length.Length)];
        Survival = [.. lengths.Select(length => length.Survival)];
        StandardErrors = [.. lengths.Select(length => Math.Sqrt(length.Variance))];
        (Fit, Failure) = (fit, failure);
    }

    /// <summary>The numbers of Cliffords in a sequence, rising.</summary>
    public IReadOnlyList<long> Lengths { get; }

    /// <summary>The mean survival at each length.</summary>
    public IReadOnlyList<double> Survival { get; }

    /// <summary>The standard error of each mean, from the scatter of its sequences and from their shots.</summary>
    public IReadOnlyList<double> StandardErrors { get; }

    /// <summary>The fitted curve; null when the fit failed.</summary>
    public RbCurve? Fit { get; }

    /// <summary>Why the fit failed; null when it did not.</summary>
    public string? Failure { get; }

    internal void WriteJson(Utf8JsonWriter json, string name)
    {
        json.WriteStartObject(name);
        json.WriteNumbers("lengths", Lengths.Select(length => (double)length));
        json.WriteNumbers("survival", Survival);
        json.WriteNumbers("survival_stderr", StandardErrors);
        json.WriteString("failure", Failure);
        json.WriteFinite("amplitude", Fit?.Amplitude);
        json.WriteFinite("asymptote", Fit?.Asymptote);
        json.WriteBoolean("asymptote_fixed", Fit?.AsymptoteIsFixed ?? false);
        json.WriteFinite("reduced_chi_square", Fit?.ReducedChiSquare);
        json.WriteFinite("rms_residual", Fit?.RootMeanSquareResidual);
        json.WriteEndObject();
    }
}
