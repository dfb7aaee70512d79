namespace Kik.Runtime.Chain;

/// <summary>How far a stage has moved a chain from where exact arithmetic would have taken it.</summary>
/// <param name="Frobenius">A bound in the Frobenius norm.</param>
/// <param name="Spectral">A bound in the spectral norm, valid where the chain is an observable going backwards.</param>
internal readonly record struct Drift(double Frobenius, double Spectral);

/// <summary>A part of a circuit that a chain takes in one go.</summary>
internal abstract class Stage
{
    /// <summary>A bound on the factor by which the stage can lengthen any operator, in the Frobenius norm.</summary>
    public abstract double Growth { get; }

    /// <summary>The stage's spectral drift is at most this many times the cut, rounding aside.</summary>
    public abstract double Weight { get; }

    /// <summary>About how many times it cuts a bond.</summary>
    public abstract int Cuts { get; }

    /// <summary>The <see cref="Growth"/> of stages that follow each other.</summary>
    public static double GrowthOf(IEnumerable<Stage> stages) =>
        stages.Aggregate(1.0, (product, stage) => product * stage.Growth);

    /// <summary>Applies the stage to a state, or its adjoint to an observable.</summary>
    public abstract Drift Apply(ref PauliChain chain, bool backwards, double cut);
}
