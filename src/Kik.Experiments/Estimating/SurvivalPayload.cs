using Kik.Runtime;

namespace Kik.Experiments;

/// <summary>What an engine found for one prepared state, within a unit's payload.</summary>
internal static class SurvivalPayload
{
    public static void WriteSurvivals(this BinaryWriter writer, IReadOnlyCollection<Survival> survivals) =>
        writer.WriteList(survivals, survival =>
        {
            writer.Write(survival.Chance.Value);
            writer.Write(survival.Chance.ErrorBound);
            writer.WriteList(survival.Outcomes ?? [], outcome =>
            {
                writer.WriteList(outcome.Bits, writer.Write);
                writer.Write(outcome.Count);
            });
        });

    public static Survival[] ReadSurvivals(this BinaryReader reader) => reader.ReadList(() => new Survival(
        new Bounded(reader.ReadDouble(), reader.ReadDouble()),
        reader.ReadList(() => new Outcome(reader.ReadList(reader.ReadUInt64), reader.ReadInt64()))));
}
