using System.Globalization;

namespace Kik.Runtime.Chain;

/// <summary>
/// A chain on its way through circuits, with a bound on its distance from the exact operator.
/// <para>
/// Going forwards, the bound is in the Frobenius norm, which noise that purifies, such as damping, can raise.
/// Going backwards, as an observable, it is in the spectral norm, which no adjoint channel raises. A chain that has
/// gone backwards may not go forwards again.
/// </para>
/// </summary>
internal sealed class Evolution(Workshop workshop, PauliChain chain, double error = 0) : IDisposable
{
    public PauliChain Chain => chain;

    public double Error => error;

    /// <summary>Told the number of cuts after each stage.</summary>
    public Action<double>? Advanced { get; init; }

    /// <summary>The cuts that are sure to follow the next circuit, so that a hopeless run is given up early.</summary>
    public double CutsToFollow { get; set; }

    public static Evolution Ground(Workshop workshop, QubitOrder order, Action<double>? advanced = null) =>
        new(workshop, new PauliChain(workshop, order, _ => QubitOperator.Ground)) { Advanced = advanced };

    public static EngineLimitException Imprecise(double error, double tolerance) => new(double.IsFinite(error)
        ? string.Create(
            CultureInfo.InvariantCulture,
            $"its error may be as large as {error:0.#e0}, above the tolerance of {tolerance:0.#e0}")
        : "its numbers overflow, so its error has no bound");

    public Evolution Copy() => new(workshop, chain.Copy(), error) { Advanced = Advanced };

    public void Dispose() => chain.Dispose();

    public void Forwards(ChainCircuit circuit, double cut) => Run(circuit, backwards: false, cut);

    public void Backwards(ChainCircuit circuit, double cut) => Run(circuit, backwards: true, cut);

    /// <summary>The expectation of this observable in a state.</summary>
    public Bounded In(Evolution state)
    {
        // With primes on the chains, Tr(Aρ) - Tr(A'ρ') = Tr((A - A')ρ) + Tr(A'(ρ - ρ')), and ρ has a trace of 1 at
        // most.
        double rounding = LowRank.Rounding * chain.Length * state.Chain.Norm;
        return new Bounded(chain.Overlap(state.Chain), error + (chain.Norm * (state.Error + rounding)));
    }

    private void Run(ChainCircuit circuit, bool backwards, double cut)
    {
        double cutsLeft = circuit.Cuts + CutsToFollow;
        foreach (Stage stage in backwards ? circuit.Stages.Reverse() : circuit.Stages)
        {
            double rounding = LowRank.Rounding * chain.Norm * stage.Cuts;
            if (!(rounding <= workshop.Context.Tolerance))
            {
                throw Imprecise(rounding, workshop.Context.Tolerance);
            }

            // Bonds may shrink again as K_I undoes K, so only half of what is left counts.
            workshop.Foresee(chain, cutsLeft / chain.Length / 2);
            Drift drift = stage.Apply(ref chain, backwards, cut);
            error = backwards ? error + drift.Spectral : (error * stage.Growth) + drift.Frobenius;
            cutsLeft -= stage.Cuts;
            Advanced?.Invoke(stage.Cuts);
        }
    }
}
