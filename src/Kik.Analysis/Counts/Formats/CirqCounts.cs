using System.Globalization;
using Kik.Sources;

namespace Kik.Analysis;

/// <summary>
/// A result as <c>cirq.to_json</c> writes it: an array for each measurement key, with a column a qubit.
/// </summary>
internal static class CirqCounts
{
    public static bool IsResult(JsonMembers fields) =>
        fields["cirq_type"] is not null && (fields["records"] ?? fields["measurements"]) is { IsObject: true };

    public static CountsEntry Result(JsonMembers result, EntryFacts facts)
    {
        JsonValue records = result["records"] ?? result.Get("measurements");
        return new CountsEntry("Cirq", facts, records.Refuse, shots =>
        {
            // Cirq's OpenQASM reader measures bit i of the register c under the key c_i.
            IEnumerable<Register> registers = new JsonMembers(records).Members
                .Select(record => (Key: Split(record.Key), record.Value))
                .GroupBy(record => record.Key.Register)
                .SelectMany(register => register.OrderBy(record => record.Key.Index))
                .Select(record => Read(record.Key.Register, record.Value, shots.Reader));
            Register.Read([.. registers], shots, "bit 0 first");
        });
    }

    private static (string Register, int Index) Split(string key) =>
        key.LastIndexOf('_') is > 0 and var mark
        && int.TryParse(key.AsSpan(mark + 1), NumberStyles.None, CultureInfo.InvariantCulture, out int index)
            ? (key[..mark], index)
            : (key, 0);

    private static Register Read(string name, JsonValue record, CountsReader reader)
    {
        JsonValue packed = record.Get("packed_digits"), listed = record.Get("shape");
        int[] shape = [.. listed.Items.Take(4).Select(axis => axis.WholeIn(0, int.MaxValue))];
        if (shape is not ([_, _] or [_, 1, _]) || shape[^1] is < 1 or > Limits.Qubits)
        {
            throw listed.Refuse(
                "invalid-counts", $"needed the shape of one measurement a shot, of 1 to {Limits.Qubits} qubits");
        }

        (int shots, int width) = (shape[0], shape[^1]);
        byte[] bytes = FromHex(packed), digits = new byte[width];
        if (record.Get("binary").Truth)
        {
            return bytes.Length == (((long)shots * width) + 7) / 8
                ? new Register(name, width, Enumerable.Range(0, shots).Select(shot => Unpack(bytes, shot, digits)))
                : throw packed.Refuse("invalid-counts", $"these digits are not those of {shots} shots of {width} bits");
        }

        NumpyArray array = NumpyArray.Read(() => new MemoryStream(bytes), reader, packed.Refuse);
        return array.Shape.SequenceEqual(shape)
            ? new Register(name, width, Enumerable.Range(0, shots).Select(shot =>
            {
                array.CopyRow(shot, digits);
                return digits;
            }))
            : throw listed.Refuse("invalid-counts", "this is not the shape of the packed digits");
    }

    private static byte[] FromHex(JsonValue packed)
    {
        try
        {
            return Convert.FromHexString(packed.Utf8Text);
        }
        catch (FormatException)
        {
            throw packed.Mismatch("pairs of hexadecimal digits");
        }
    }

    // The shots follow each other with no padding, the first bit highest.
    private static byte[] Unpack(byte[] bytes, int shot, byte[] digits)
    {
        long position = (long)shot * digits.Length;
        for (int bit = 0; bit < digits.Length; bit++, position++)
        {
            digits[bit] = (byte)((bytes[position >> 3] >> (7 - (int)(position & 7))) & 1);
        }

        return digits;
    }
}
