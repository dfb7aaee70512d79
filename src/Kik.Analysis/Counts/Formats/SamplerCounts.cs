using System.IO.Compression;
using Kik.Sources;

namespace Kik.Analysis;

/// <summary>SamplerV2's results as <c>RuntimeEncoder</c> writes them: every object is a type and a value.</summary>
internal static class SamplerCounts
{
    private const string Value = "__value__";

    public static bool IsPubResult(JsonMembers fields) => HasType(fields["data"], "DataBin");

    public static bool IsBitArray(JsonMembers fields) => fields["__type__"] is { IsString: true, Text: "BitArray" };

    public static IEnumerable<CountsEntry> PubResult(CountsReader reader, JsonMembers result, EntryFacts facts)
    {
        JsonValue registers = result.Get("data").Get(Value).Get("fields");
        BitArray[] arrays =
        [
            .. new JsonMembers(registers).Members.Where(field => HasType(field.Value, "BitArray"))
                .Select(field => BitArray.Read(reader, field.Key, field.Value.Get(Value))),
        ];
        return arrays.Length > 0
            ? Entries(arrays, QiskitCounts.WithTitle(facts, result), registers)
            : throw registers.Refuse("no-counts", "this result holds no bits", "Run the circuits with SamplerV2.");
    }

    public static IEnumerable<CountsEntry> LoneArray(CountsReader reader, JsonMembers array, EntryFacts facts) =>
        Entries([BitArray.Read(reader, Register.Exported, array.Get(Value))], facts, array.Get(Value));

    private static bool HasType(JsonValue? value, string type) =>
        value is { IsObject: true } && value.Find("__type__") is { IsString: true } found && found.Text == type;

    // The axes before the shots are those of the parameters: one circuit for each of their values.
    private static IEnumerable<CountsEntry> Entries(BitArray[] arrays, EntryFacts facts, JsonValue place) =>
        Array.TrueForAll(arrays, array => array.Circuits == arrays[0].Circuits)
            ? Enumerable.Range(0, arrays[0].Circuits).Select(circuit => new CountsEntry(
                "SamplerV2", facts, place.Refuse,
                shots => Register.Read(Array.ConvertAll(arrays, array => array.Of(circuit)), shots, "bit 0 lowest")))
            : throw place.Refuse("invalid-counts", "these registers differ in shape");

    private sealed record BitArray(string Name, int Width, NumpyArray Bytes)
    {
        public int Circuits => Bytes.Shape.SkipLast(2).Aggregate(1, (count, axis) => count * axis);

        public static BitArray Read(CountsReader reader, string name, JsonValue value)
        {
            int width = value.Get("num_bits").WholeIn(1, Limits.Qubits);
            JsonValue encoded = value.Get("array").Get(Value);
            NumpyArray array = NumpyArray.Read(
                () => new ZLibStream(
                    new MemoryStream(Convert.FromBase64String(encoded.Text)), CompressionMode.Decompress),
                reader, encoded.Refuse);
            return array is { ItemSize: 1, Shape: [.., _, int bytes] } && bytes == (width + 7) / 8
                ? new BitArray(name, width, array)
                : throw encoded.Refuse(
                    "invalid-counts", $"{width} bits need rows of {(width + 7) / 8} bytes, unlike these");
        }

        public Register Of(int circuit) => new(Name, Width, Shots(circuit));

        private IEnumerable<byte[]> Shots(int circuit)
        {
            int shots = Bytes.Shape[^2];
            byte[] row = new byte[Bytes.Shape[^1]], digits = new byte[Width];
            for (int shot = 0; shot < shots; shot++)
            {
                Bytes.CopyRow((circuit * shots) + shot, row);
                Unpack(row, digits);
                yield return digits;
            }
        }

        // Bit 0 is the lowest bit of the last byte.
        private static void Unpack(byte[] row, byte[] digits)
        {
            for (int bit = 0; bit < digits.Length; bit++)
            {
                digits[bit] = (byte)((row[row.Length - 1 - (bit >> 3)] >> (bit & 7)) & 1);
            }
        }
    }
}
