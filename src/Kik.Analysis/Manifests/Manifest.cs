namespace Kik.Analysis;

/// <summary>What an export wrote, and all that the analysis of its counts needs.</summary>
/// <param name="Experiments">In the order of the program; their names differ.</param>
/// <param name="Circuits">In the order in which to run them; their names differ.</param>
internal sealed record Manifest(IReadOnlyList<ManifestExperiment> Experiments, IReadOnlyList<ManifestCircuit> Circuits)
{
    public const string FileName = "manifest.json";
    public const string Format = "kik-manifest/1";
}

internal sealed record ManifestExperiment(string Name, bool IsRb, IReadOnlyList<ManifestPoint> Points);

/// <summary>A measured qubit, by its name in the program and its number on the device.</summary>
internal sealed record ManifestQubit(string Name, int Physical);

/// <summary>A gate of K, which K_I either inverts pulse for pulse or replays as it is.</summary>
internal sealed record ManifestGate(string Name, bool IsReplayed);

/// <param name="Qubits">Entry i is read into classical bit i, and the circuits have no other bits.</param>
internal sealed record ManifestPoint(IReadOnlyList<ManifestQubit> Qubits)
{
    /// <summary>The swept values: each a double in SI units, a bool, an array of values, or a string.</summary>
    public IReadOnlyList<KeyValuePair<string, object>> Params { get; init; } = [];

    public int Stride { get; init; } = 1;

    /// <summary>The order to report; null leaves it to the stopping rule, among the circuits that there are.</summary>
    public int? Order { get; init; }

    /// <summary>Whether the point has readout calibrations, to be applied.</summary>
    public bool IsMitigated { get; init; }

    /// <summary>The number of Clifford states that it averages over; 0 for one given state.</summary>
    public int Cliffords { get; init; }

    /// <summary>Whether those states are the whole group, so that their draw adds no error.</summary>
    public bool IsWholeGroup { get; init; }

    public IReadOnlyList<ManifestGate> Gates { get; init; } = [];
}

/// <summary>What a circuit is for.</summary>
internal enum CircuitRole
{
    /// <summary>Cycles of K and K_I.</summary>
    Cycles,

    /// <summary>The readout calibration that prepares all 0.</summary>
    Zeros,

    /// <summary>The readout calibration that prepares all 1.</summary>
    Ones,

    /// <summary>A sequence of randomized benchmarking.</summary>
    Reference,

    /// <summary>A sequence with the target after each random Clifford.</summary>
    Interleaved,
}

/// <summary>One run of one circuit. Runs of different rounds may share a file.</summary>
internal sealed record ManifestCircuit(string Name, string File, long Shots, CircuitRole Role)
{
    /// <summary>An index into <see cref="Manifest.Experiments"/>.</summary>
    public int Experiment { get; init; }

    /// <summary>An index into that experiment's points.</summary>
    public int Point { get; init; }

    /// <summary>Counted from 0.</summary>
    public int Round { get; init; }

    /// <summary>k times the stride, for <see cref="CircuitRole.Cycles"/>.</summary>
    public long Cycles { get; init; }

    /// <summary>Which of the point's Clifford states it prepares, from 0.</summary>
    public int State { get; init; }

    /// <summary>The length of an RB sequence, in Cliffords.</summary>
    public int Length { get; init; }

    /// <summary>Which of the RB sequences of that length it is, from 0.</summary>
    public int Sequence { get; init; }
}
