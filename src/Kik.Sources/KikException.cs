namespace KikLang;

/// <summary>An input, or a run that it asks for, is refused.</summary>
public sealed class KikException : Exception
{
    internal KikException(Diagnostic diagnostic)
        : this([diagnostic])
    {
    }

    internal KikException(IReadOnlyList<Diagnostic> diagnostics)
        : base(string.Join("\n\n", diagnostics)) => Diagnostics = diagnostics;

    /// <summary>The reasons, at least one of them an error.</summary>
    public IReadOnlyList<Diagnostic> Diagnostics { get; }
}
