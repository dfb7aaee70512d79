namespace KikLang;

/// <summary>A α^l + B, fitted to the mean survival at each length l by unweighted least squares.</summary>
public sealed class RbCurve
{
    internal RbCurve(FittedValue alpha) => Alpha = alpha;

    /// <summary>α: the decay for each Clifford.</summary>
    public FittedValue Alpha { get; }

    /// <summary>A.</summary>
    public double Amplitude { get; internal init; }

    /// <summary>B.</summary>
    public double Asymptote { get; internal init; }

    /// <summary>Whether B was set, not fitted.</summary>
    public bool AsymptoteIsFixed { get; internal init; }

    /// <summary>χ² for each degree of freedom, near 1 for a good fit; null when nothing is left to test it.</summary>
    public double? ReducedChiSquare { get; internal init; }

    /// <summary>The typical distance of a mean survival from the curve.</summary>
    public double RootMeanSquareResidual { get; internal init; }

    /// <summary>The fitted survival at a length.</summary>
    public double At(double length) => (Amplitude * Math.Pow(Alpha.Value, length)) + Asymptote;
}
