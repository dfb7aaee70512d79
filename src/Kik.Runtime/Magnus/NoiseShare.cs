using System.Collections.Immutable;

namespace Kik.Runtime;

/// <summary>What one noise term adds to -⟨Ω1⟩.</summary>
/// <param name="Origin">Where the term comes from.</param>
/// <param name="Qubits">The register's qubits that the term acts on, in rising order.</param>
/// <param name="Value">∫ γ (⟨A†A⟩ - |⟨A⟩|²) dt on the ideal state; without the second part for a loss.</param>
internal readonly record struct NoiseShare(Origin Origin, ImmutableArray<int> Qubits, double Value);
