using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Kik.Sources;

/// <summary>Writes the JSON that every command prints.</summary>
internal static class JsonText
{
    /// <summary>An object that begins with its <c>format</c>, such as <c>kik-result/1</c>.</summary>
    public static string Document(string format, Action<Utf8JsonWriter> writeFields)
    {
        ArrayBufferWriter<byte> buffer = new();
        JsonWriterOptions options = new()
        {
            Indented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        using (Utf8JsonWriter json = new(buffer, options))
        {
            json.WriteStartObject();
            json.WriteString("format", format);
            writeFields(json);
            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(buffer.WrittenSpan);
    }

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
}
