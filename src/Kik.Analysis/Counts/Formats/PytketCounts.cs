using Kik.Sources;

namespace Kik.Analysis;

/// <summary>
/// pytket's <c>BackendResult.to_dict()</c>. The first of its <c>bits</c> is the top bit of a row's first byte.
/// </summary>
internal static class PytketCounts
{
    public static bool IsResult(JsonMembers fields) =>
        fields["bits"] is { IsList: true }
        && (fields["shots"] is { IsObject: true } || fields["counts"] is { IsList: true });

    public static CountsEntry Result(JsonMembers result, EntryFacts facts) =>
        new("pytket", facts, result.Get("bits").Refuse, shots => Read(result, shots));

    private static void Read(JsonMembers result, ShotBuilder shots)
    {
        JsonValue listed = result.Get("bits");
        (string Register, long Index, int Column)[] bits = [.. listed.Items.Take(Limits.Qubits + 1).Select(ReadBit)];
        if (bits.DistinctBy(bit => (bit.Register, bit.Index)).Count() < bits.Length)
        {
            throw listed.Refuse("invalid-counts", "a bit is listed twice here");
        }

        var chosen = Register.Choose(bits, bit => bit.Register, shots);
        shots.CheckWidth(chosen.Count, listed.Refuse);
        shots.Start(
            chosen.OrderBy(bit => bit.Register, StringComparer.Ordinal).ThenBy(bit => bit.Index)
                .Select(bit => bit.Column),
            "bits by their names");
        byte[] digits = new byte[bits.Length];
        if (result["shots"] is { IsObject: true } table)
        {
            AddRows(table, 1, digits, shots);
            return;
        }

        foreach (JsonValue outcome in result.Get("counts").Items)
        {
            JsonValue count = outcome.Get("count");
            AddRows(
                outcome.Get("outcome"),
                count.Whole >= 0 ? count.Whole : throw count.Refuse("negative-count", "a count cannot be negative"),
                digits, shots);
        }
    }

    private static (string, long, int) ReadBit(JsonValue bit, int column) =>
        bit.Items.Take(3).ToArray() is [var register, var indices] && indices.Items.Take(2).ToArray() is [var index]
            ? (register.Text, index.Whole, column)
            : throw bit.Mismatch("a bit such as [\"c\", [0]]");

    private static void AddRows(JsonValue table, long count, byte[] digits, ShotBuilder shots)
    {
        if (table.Get("width").Whole != digits.Length)
        {
            throw table.Get("width").Mismatch($"{digits.Length}, the number of `bits`");
        }

        int length = (digits.Length + 7) / 8;
        foreach (JsonValue row in table.Get("array").Items)
        {
            int[] bytes = [.. row.Items.Take(length + 1).Select(item => item.WholeIn(0, byte.MaxValue))];
            if (bytes.Length != length)
            {
                throw row.Refuse(
                    "invalid-outcome", $"{digits.Length} bits need a row of {length} bytes, unlike this one");
            }

            for (int bit = 0; bit < digits.Length; bit++)
            {
                digits[bit] = (byte)((bytes[bit / 8] >> (7 - (bit % 8))) & 1);
            }

            shots.Add(digits, count);
        }
    }
}
