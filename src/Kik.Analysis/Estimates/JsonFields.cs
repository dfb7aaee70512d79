using System.Text.Json;
using KikLang;

namespace Kik.Analysis;

/// <summary>Writes the kinds of field that results share.</summary>
internal static class JsonFields
{
    public static void WriteOptional(this Utf8JsonWriter json, string name, double? value)
    {
        if (value is { } number)
        {
            json.WriteNumber(name, number);
        }
        else
        {
            json.WriteNull(name);
        }
    }

    public static void WriteOptional(this Utf8JsonWriter json, string name, ConfidenceInterval? interval)
    {
        if (interval is null)
        {
            json.WriteNull(name);
        }
        else
        {
            json.WriteList(name, [interval.Low, interval.High]);
        }
    }

    public static void WriteList(this Utf8JsonWriter json, string name, IEnumerable<double> values)
    {
        json.WriteStartArray(name);
        foreach (double value in values)
        {
            json.WriteNumberValue(value);
        }

        json.WriteEndArray();
    }
}
