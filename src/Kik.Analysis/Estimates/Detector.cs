namespace Kik.Analysis;

/// <summary>The chances that one qubit is read wrongly.</summary>
internal readonly record struct Detector(double OneGivenZero, double ZeroGivenOne)
{
    /// <summary>The determinant of the detector matrix D: 1 without errors, 0 when the reading says nothing.</summary>
    public double Contrast => 1 - OneGivenZero - ZeroGivenOne;

    /// <summary>The first row of D⁻¹: what a reading of 0 and of 1 count towards the chance of |0⟩.</summary>
    public (double OfZero, double OfOne) Weights => ((1 - ZeroGivenOne) / Contrast, -ZeroGivenOne / Contrast);
}
