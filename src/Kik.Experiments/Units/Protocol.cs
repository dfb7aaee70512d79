using Kik.Runtime;
using KikLang;

namespace Kik.Experiments;

/// <summary>
/// How one point of an experiment is cut into units of work on one engine, and how their results make the point's.
/// Threads, the journal and MPI ranks all run the same units and hand them back in order of their numbers.
/// </summary>
internal abstract class Protocol
{
    /// <summary>The predicted cost of one unit, so that units run side by side only where they fit.</summary>
    public abstract Cost UnitCost { get; }

    /// <summary>Whether a unit is faster with several threads.</summary>
    public virtual bool UsesThreads => false;

    /// <summary>How many more units can run once these have finished; 0 when the point is done.</summary>
    public abstract int UnitsAfter(IReadOnlyList<byte[]> finished);

    /// <summary>
    /// Runs a unit. The bytes depend on nothing but the point and the unit's number, and journals store them, so their
    /// layout is part of the journal's format. Units of one point may run at once.
    /// </summary>
    /// <exception cref="EngineLimitException">The point is beyond this engine, and the next one is tried.</exception>
    public abstract byte[] Run(int unit, RunContext context);

    public abstract PointResult Conclude(IReadOnlyList<byte[]> finished);
}
