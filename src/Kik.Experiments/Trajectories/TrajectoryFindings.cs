using Kik.Analysis;
using Kik.Runtime.Trajectories;
using KikLang;

namespace Kik.Experiments;

/// <summary>What is known of one prepared state before any run.</summary>
/// <param name="Strata">Its main path.</param>
/// <param name="Exact">Its exact values, where the dense engine is quick.</param>
/// <param name="FirstOrder">-⟨Ω1⟩, where that is all that is in reach.</param>
internal sealed record TrajectoryStart(Strata Strata, ExactValues? Exact, double? FirstOrder);

/// <summary>The payloads of a point's trajectories, and their sum for each prepared state.</summary>
internal sealed class TrajectoryFindings
{
    private readonly List<TrajectoryStart> starts = [];
    private readonly Tally[] tallies;

    public TrajectoryFindings(IReadOnlyList<byte[]> finished, int unitsInPass)
    {
        foreach (byte[] payload in finished.Take(unitsInPass))
        {
            (TrajectoryStart[] own, MethodBounds? bounds) = Experiments.Payload.Read(payload, reader =>
                (reader.ReadList(() => ReadStart(reader)), reader.ReadOptional(MethodBounds.ReadFrom)));
            starts.AddRange(own);
            Bounds ??= bounds;
        }

        tallies = [.. starts.Select(_ => new Tally(Circuits))];
        int state = 0;
        foreach (double[] numbers in finished.Skip(unitsInPass)
            .SelectMany(payload => Experiments.Payload.Read(payload, reader => reader.ReadList(reader.ReadNumbers))))
        {
            tallies[state].Add(new Tally(Circuits, numbers));
            state = (state + 1) % tallies.Length;
        }
    }

    public int Circuits => starts[0].Strata.Circuits;

    /// <summary>Whether there is nothing to sample.</summary>
    public bool IsExact => starts.TrueForAll(start => start.Strata.IsExact);

    public long Runs => tallies.Sum(tally => tally.Runs);

    public MethodBounds? Bounds { get; }

    public ExactValues[]? Exact =>
        starts.TrueForAll(start => start.Exact is not null) ? [.. starts.Select(start => start.Exact!)] : null;

    public double? FirstOrder =>
        starts.TrueForAll(start => start.FirstOrder is not null) ? starts.Average(start => start.FirstOrder) : null;

    public static byte[] Payload(TrajectoryStart[] starts, MethodBounds? bounds) => Experiments.Payload.Write(writer =>
    {
        writer.WriteList(starts, start =>
        {
            writer.WriteNumbers(start.Strata.Survival);
            writer.WriteNumbers(start.Strata.Masses);
            writer.WriteNumbers(start.Strata.Bounds);
            writer.Write(start.Strata.Range);
            writer.WriteOptional(start.Exact, values => values.WriteTo(writer));
            writer.WriteNumbers(start.FirstOrder is { } firstOrder ? [firstOrder] : []);
        });
        writer.WriteOptional(bounds, values => values.WriteTo(writer));
    });

    public static byte[] Payload(Tally[] tallies) =>
        Experiments.Payload.Write(writer => writer.WriteList(tallies, tally => writer.WriteNumbers(tally.Numbers)));

    /// <summary>The survivals of each state, given how to read state, circuit and chance.</summary>
    public SurvivalData[] Data(Func<int, int, double, Reading> read) =>
    [
        .. starts.Select((start, state) =>
        {
            (double[] means, double[,] covariance) = start.Strata.Combine(tallies[state]);
            return SurvivalData.Of(
                means.Select((mean, circuit) => read(state, circuit, mean)), start.Strata.IsExact ? null : covariance);
        }),
    ];

    private static TrajectoryStart ReadStart(BinaryReader reader) => new(
        new Strata(
            [.. reader.ReadNumbers()], [.. reader.ReadNumbers()], [.. reader.ReadNumbers()], reader.ReadDouble()),
        reader.ReadOptional(ExactValues.ReadFrom),
        reader.ReadNumbers() is [var firstOrder] ? firstOrder : null);
}
