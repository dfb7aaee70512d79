namespace Kik.Runtime;

/// <summary>A signal over a pulse: its cheap form, and the panels that resolve it.</summary>
internal sealed record ResolvedSignal(Signal Prepared, List<Panel> Panels)
{
    /// <exception cref="SignalException">It cannot be integrated.</exception>
    public static ResolvedSignal Of(Signal signal, double duration)
    {
        (SignalResolver resolver, Panel whole) = (new(), new(0, duration));
        Signal prepared = resolver.Prepare(signal, whole);
        return new ResolvedSignal(prepared, resolver.Resolve(prepared, whole));
    }
}
