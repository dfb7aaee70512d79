namespace Kik.Runtime;

/// <summary>What a signal does over a whole pulse.</summary>
/// <param name="Fault">Why it cannot be integrated, if so. The rest is then empty.</param>
/// <param name="Lowest">Its lowest value.</param>
/// <param name="Highest">Its highest value.</param>
/// <param name="IsNegative">Whether it falls below zero by more than rounding explains.</param>
internal sealed record SignalSurvey(SignalFault? Fault, Sample Lowest, Sample Highest, bool IsNegative)
{
    private const double Rounding = 1e-12;

    public static SignalSurvey Of(Signal signal, double duration)
    {
        if (signal is Signal.Constant || duration == 0)
        {
            Sample only = new(0, signal.At(0));
            return double.IsFinite(only.Value)
                ? new SignalSurvey(null, only, only, only.Value < 0)
                : new SignalSurvey(new SignalFault(SignalFaultKind.NotFinite, 0), default, default, false);
        }

        try
        {
            SignalResolver resolver = new();
            (Signal prepared, List<Panel> panels) = ResolvedSignal.Of(signal, duration);
            (Sample lowest, Sample highest) = resolver.Extremes(prepared, panels);
            double scale = resolver.ScaleAt(prepared, panels.Find(panel => panel.To >= lowest.Time));
            return new SignalSurvey(null, lowest, highest, lowest.Value < -Rounding * Math.Max(scale, highest.Value));
        }
        catch (SignalException exception)
        {
            return new SignalSurvey(exception.Fault, default, default, false);
        }
    }
}
