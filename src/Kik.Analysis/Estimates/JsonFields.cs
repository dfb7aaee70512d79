using System.Text.Json;
using Kik.Sources;

namespace Kik.Analysis;

internal static class JsonFields
{
    public static void WriteOptional(this Utf8JsonWriter json, string name, double? value) => json.WriteFinite(name, value);
}
