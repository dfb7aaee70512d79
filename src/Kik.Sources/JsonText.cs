using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Kik.Sources;

/// <summary>Writes the JSON that every command prints.</summary>
internal static class JsonText
{
    public static JsonWriterOptions Options => new()
    {
        Indented = true,
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    /// <summary>An object that begins with its <c>format</c>, such as <c>kik-result/1</c>.</summary>
    public static string Document(string format, Action<Utf8JsonWriter> writeFields)
    {
        ArrayBufferWriter<byte> buffer = new();
        Write(buffer, format, writeFields);
        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }

    /// <summary>The same, passed on a part at a time, so that a long one is never held whole.</summary>
    public static void Print(TextWriter output, string format, Action<Utf8JsonWriter> writeFields) =>
        Write(new Printer(output), format, writeFields);

    /// <summary>The number in full; null where there is none, or none that JSON can hold.</summary>
    public static void WriteFinite(this Utf8JsonWriter json, string name, double? number)
    {
        json.WritePropertyName(name);
        json.WriteFiniteValue(number);
    }

    public static void WriteFiniteValue(this Utf8JsonWriter json, double? number)
    {
        if (number is { } value && double.IsFinite(value))
        {
            // Adding zero turns -0 into 0.
            json.WriteNumberValue(value + 0.0);
        }
        else
        {
            json.WriteNullValue();
        }
    }

    public static void WriteNumbers(this Utf8JsonWriter json, string name, IEnumerable<double> numbers) =>
        json.WriteArray(name, numbers, number => json.WriteFiniteValue(number));

    public static void WriteStrings(this Utf8JsonWriter json, string name, IEnumerable<string> strings) =>
        json.WriteArray(name, strings, json.WriteStringValue);

    public static void WriteObjects<T>(
        this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeFields) =>
        json.WriteArray(name, items, item =>
        {
            json.WriteStartObject();
            writeFields(item);
            json.WriteEndObject();
        });

    public static void WriteArray<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> writeValue)
    {
        json.WriteStartArray(name);
        foreach (T item in items)
        {
            writeValue(item);
        }

        json.WriteEndArray();
    }

    private static void Write(IBufferWriter<byte> target, string format, Action<Utf8JsonWriter> writeFields)
    {
        using Utf8JsonWriter json = new(target, Options);
        json.WriteStartObject();
        json.WriteString("format", format);
        writeFields(json);
        json.WriteEndObject();
    }

    // The writer hands over whole tokens, so no character is ever cut in two.
    private sealed class Printer(TextWriter output) : IBufferWriter<byte>
    {
        private byte[] bytes = new byte[4096];
        private char[] characters = new char[4096];

        public void Advance(int count) =>
            output.Write(characters, 0, Encoding.UTF8.GetChars(bytes, 0, count, characters, 0));

        public Memory<byte> GetMemory(int sizeHint = 0)
        {
            if (sizeHint > bytes.Length)
            {
                (bytes, characters) = (new byte[2 * sizeHint], new char[2 * sizeHint]);
            }

            return bytes;
        }

        public Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;
    }
}
