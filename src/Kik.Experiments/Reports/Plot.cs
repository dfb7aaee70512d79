namespace KikLang;

/// <summary>One picture of a <see cref="Report"/>.</summary>
public sealed class Plot
{
    internal Plot(string fileName, string caption, string svg) => (FileName, Caption, Svg) = (fileName, caption, svg);

    /// <summary>A name such as <c>ghz-convergence.svg</c>: safe on any system, and used once in its report.</summary>
    public string FileName { get; }

    /// <summary>What it shows, as plain text.</summary>
    public string Caption { get; }

    /// <summary>The picture, which serves as a file and inside a page.</summary>
    public string Svg { get; }

    /// <summary>Its name and caption.</summary>
    public override string ToString() => $"{FileName}: {Caption}";
}
