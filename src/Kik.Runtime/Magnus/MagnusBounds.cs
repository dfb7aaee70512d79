namespace Kik.Runtime;

/// <summary>The sizes of a circuit's errors, which bound what the method's two approximations neglect.</summary>
/// <param name="Noise">a = ∫ ‖L‖ dt over K.</param>
/// <param name="CycleError">b = ∫ ‖L - i δH‖ dt over K and K_I.</param>
/// <param name="IsUpperBound">Whether norms of parts were added, in place of the norm on the whole register.</param>
internal sealed record MagnusBounds(double Noise, double CycleError, bool IsUpperBound)
{
    private const TermKinds Errors = TermKinds.Noise | TermKinds.DriveError | TermKinds.StaticError;

    public static MagnusBounds Of(Circuit target, Circuit targetInverse, int qubitCount, RunContext context)
    {
        NormIntegrals integrals = new(context);
        bool isUpperBound = qubitCount > NormIntegrals.WidestExact;
        return new MagnusBounds(
            Size(target.Only(TermKinds.Noise)),
            Size(target.Only(Errors)) + Size(targetInverse.Only(Errors)),
            isUpperBound);

        double Size(Circuit errors) =>
            isUpperBound ? integrals.OfParts(errors) : integrals.OnRegister(errors, qubitCount);
    }
}
