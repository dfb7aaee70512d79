using Kik.Sources;
using KikLang;
using static System.FormattableString;

namespace Kik.Runtime;

internal enum SignalFaultKind
{
    NotFinite,
    Unbounded,
    TooFast,
}

/// <summary>Why a signal cannot be integrated, and about when.</summary>
internal sealed record SignalFault(SignalFaultKind Kind, double Time)
{
    public Diagnostic ToDiagnostic(SourceSpan span) => Kind switch
    {
        SignalFaultKind.NotFinite => Diagnostic
            .Error("not-finite", span, Invariant($"this term must be a finite number, but is not at t = {Time:G4}"))
            .WithHint("Look for a division by zero, an overflow, or the root or logarithm of a negative number."),
        SignalFaultKind.Unbounded => Diagnostic
            .Error(
                "not-finite",
                span,
                Invariant($"this term must stay finite, but has a pole or too narrow a peak near t = {Time:G4}"))
            .WithHint("Look for a division by zero, or widen the peak."),
        _ => Diagnostic
            .Error(
                "too-many-steps",
                span,
                Invariant($"this term changes too fast to follow in {Limits.IntegratorSteps:N0} integrator steps"))
            .WithHint("Check its units, or write the pulse in the frame that rotates with the qubit."),
    };
}

/// <summary>Carries a fault up to where its term is known.</summary>
internal sealed class SignalException(SignalFaultKind kind, double time) : Exception(kind.ToString())
{
    public SignalFault Fault { get; } = new(kind, time);
}
