using Kik.Sources;
using KikLang;

namespace Kik.Analysis;

/// <summary>The <c>results.json</c> of a Braket task. Column i is the qubit <c>measuredQubits[i]</c>.</summary>
internal static class BraketCounts
{
    private const string Format = "Braket";

    public static bool IsResult(JsonMembers fields) =>
        fields["measuredQubits"] is not null || fields["measurementProbabilities"] is not null
        || (fields["measurements"] is { IsList: true } && fields["taskMetadata"] is not null);

    public static CountsEntry Result(CountsReader reader, JsonMembers result, EntryFacts facts)
    {
        JsonValue? task = result["taskMetadata"];
        long? stated = JsonCounts.StatedShots(task?.Find("numSuccessfulShots") ?? task?.Find("shots"));
        facts = facts with { Shots = stated ?? facts.Shots };
        int[]? labels = result["measuredQubits"] is { } listed ? ReadLabels(listed) : null;
        if (result["measurements"] is { } rows)
        {
            return new CountsEntry(Format, facts, rows.Refuse, shots => ReadRows(rows, labels, shots));
        }

        JsonValue probabilities = result["measurementProbabilities"] ?? result.Get("measurements");
        OutcomeList list = new(OutcomeList.Of(probabilities))
        {
            Order = BitOrder.Leftmost,
            Keys = OutcomeKeys.Binary,
            QubitLabels = labels,
            HoldsProbabilities = true,
        };
        return list.ToEntry(reader, Format, facts, probabilities.Refuse);
    }

    private static int[] ReadLabels(JsonValue listed) =>
        listed.Items.Take(Limits.Qubits + 1).Select(label => label.WholeIn(0, int.MaxValue)).ToArray()
            is { Length: > 0 and <= Limits.Qubits } labels
            ? labels
            : throw listed.Mismatch($"1 to {Limits.Qubits} qubits");

    private static void ReadRows(JsonValue rows, int[]? labels, ShotBuilder shots)
    {
        int width = labels?.Length ?? rows.Items.FirstOrDefault()?.Items.Count() ?? 1;
        if (labels is null)
        {
            shots.CheckWidth(width, rows.Refuse);
            shots.Start(Enumerable.Range(0, width), "bit 0 leftmost");
        }
        else
        {
            QubitColumns.Start(shots, labels);
        }

        byte[] digits = new byte[width];
        foreach (JsonValue row in rows.Items)
        {
            shots.Add(Register.ReadDigits(row, digits));
        }
    }
}
