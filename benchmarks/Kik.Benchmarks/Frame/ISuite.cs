namespace Kik.Benchmarks;

/// <summary>A named table of measurements. Every class that implements this is found and can be run.</summary>
internal interface ISuite
{
    /// <summary>Lower case. Suites named <c>x-…</c> also run under <c>x</c>.</summary>
    string Name { get; }

    string Summary { get; }

    /// <summary>Whether it needs so much time or memory that it runs only under its whole name.</summary>
    bool IsHeavy => false;

    /// <summary>Each row is printed as it comes.</summary>
    IEnumerable<Row> Run(Bench bench);
}

/// <summary>A measurement cannot be made, or what was measured gave a wrong result.</summary>
internal sealed class BenchmarkException(string message) : Exception(message);
