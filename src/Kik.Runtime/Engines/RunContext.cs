namespace Kik.Runtime;

/// <summary>What an engine may use for one job.</summary>
internal sealed record RunContext
{
    public int Threads { get; init; } = 1;

    /// <summary>The memory that this job may allocate, in bytes.</summary>
    public double Memory { get; init; } = double.PositiveInfinity;

    /// <summary>The largest error that truncation may leave on a survival chance or a fidelity.</summary>
    public double Tolerance { get; init; } = 1e-6;

    /// <summary>The exponentials of small steps. Jobs that share it compute each only once.</summary>
    public Propagators Propagators { get; init; } = new();

    /// <summary>Engines check it several times a second.</summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Takes the share of the job that is done, from 0 to 1.</summary>
    public Action<double>? Progress { get; init; }
}
