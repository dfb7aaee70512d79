using Kik.Analysis;
using Kik.Runtime;
using KikLang;

namespace Kik.Experiments;

/// <summary>
/// Randomized benchmarking. A unit is all sequences of one length and one kind; a last one has exact values.
/// </summary>
internal sealed class RbProtocol : Protocol
{
    private const double SecondsForClifford = 1e-7;
    private const int CliffordsBetweenChecks = 1 << 16;

    private readonly PointJob job;
    private readonly RbSetup setup;
    private readonly CliffordChannels channels;
    private readonly PauliVector[]? target;
    private readonly PauliVector survived;

    public RbProtocol(PointJob job)
    {
        Propagators propagators = new();
        (this.job, setup) = (job, RbSetup.Of(job, propagators));
        channels = new CliffordChannels(job.Point, setup.Group, propagators);
        target = setup.Interleaved is null ? null : channels.Columns(job.Target);
        survived = PauliVector.Product(job.Point.ReadsZero);
    }

    public override Cost UnitCost =>
        new(SecondsForClifford * Lengths.Max() * Samples, sizeof(int) * (double)Lengths.Max());

    private IReadOnlyList<int> Lengths => setup.Lengths;

    private int Samples => setup.Samples;

    private int SequenceUnits => Lengths.Count * (target is null ? 1 : 2);

    private bool HasExact => target is not null && job.Options.Exact;

    public override int UnitsAfter(IReadOnlyList<byte[]> finished) =>
        SequenceUnits + (HasExact ? 1 : 0) - finished.Count;

    public override byte[] Run(int unit, RunContext context) => Payload.Write(writer =>
    {
        if (unit == SequenceUnits)
        {
            ExactOverAllStates(context).WriteTo(writer);
        }
        else
        {
            writer.WriteNumbers([.. Enumerable.Range(0, Samples).Select(sample => Survival(unit, sample, context))]);
        }
    });

    public override PointResult Conclude(IReadOnlyList<byte[]> finished) =>
        new RbPointResult(RbFit.Analyze(
            job.QubitCount, Read(finished, 0), target is null ? null : Read(finished, Lengths.Count)))
        {
            Exact = HasExact ? Payload.Read(finished[^1], ExactValues.ReadFrom) : null,
        };

    private IEnumerable<RbSequence> Read(IReadOnlyList<byte[]> finished, int firstUnit) =>
        Lengths.SelectMany((length, place) =>
        {
            RandomStream random = job.Random.Fork(firstUnit + place);
            return Payload.Read(finished[firstUnit + place], Payload.ReadNumbers).Select(chance => new RbSequence(
                length,
                job.Shots is { } shots
                    ? Reading.Counted(shots, random.NextBinomial(shots, chance))
                    : Reading.Exact(chance)));
        });

    private double Survival(int unit, int sample, RunContext context)
    {
        (int kind, int place) = Math.DivRem(unit, Lengths.Count);
        int[] elements = (kind == 0 ? setup.Standard : setup.Interleaved!).Draw(place, Lengths[place], sample);
        PauliVector state = channels.Start;
        for (int index = 0; index < elements.Length; index++)
        {
            if (index % CliffordsBetweenChecks == 0)
            {
                context.Cancellation.ThrowIfCancellationRequested();
            }

            channels.Play(elements[index], ref state);
            if (kind > 0 && index < elements.Length - 1)
            {
                PauliVector.Move(ref state, target!);
            }
        }

        return survived.Dot(state);
    }

    // The stabilizer states are a 2-design, so their mean is that over all pure states.
    private ExactValues ExactOverAllStates(RunContext context)
    {
        Preparations all = new(job.QubitCount, null, job.ExperimentRandom);
        PreparedStates states = new(job, all, Engine.Dense);
        return StateSection.Mean(
            [.. Enumerable.Range(0, all.Count).DistinctBy(all.StateOf).Select(index => states.Exact(index, context))]);
    }
}
