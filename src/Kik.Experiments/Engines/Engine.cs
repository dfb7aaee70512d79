namespace KikLang;

/// <summary>A way to simulate circuits.</summary>
public enum Engine
{
    /// <summary>Whichever is predicted to be quickest and to fit. A result names the one that ran.</summary>
    Auto = 0,

    /// <summary>Exact, on all 4^n Pauli coefficients: to about 15 qubits.</summary>
    Dense = 1,

    /// <summary>A matrix product state with a bound on its error: for long, weakly entangled registers.</summary>
    Chain = 2,

    /// <summary>Sampled state vectors with error bars: any wiring, to about 26 qubits.</summary>
    Trajectories = 3,
}
