using System.Text.RegularExpressions;
using Kik.Sources;

namespace Kik.Analysis;

/// <summary>Finds columns by name, whatever a header adds in brackets: <c>Shots (total)</c> is <c>shots</c>.</summary>
internal static partial class ColumnNames
{
    public static bool Has(IReadOnlyList<string> header, params string[] names) =>
        header.Select(Bare).Any(names.Contains);

    /// <summary>The column under the first of the names that the table has; -1 where it has none.</summary>
    public static int Find(Table table, params string[] names)
    {
        foreach (string name in names)
        {
            int[] found =
                [.. Enumerable.Range(0, table.Names.Count).Where(column => Bare(table.Names[column]) == name)];
            if (found.Length > 0)
            {
                found = Array.FindAll(found, column => !Scale().IsMatch(table.Names[column])) is [_, ..] unscaled
                    ? unscaled
                    : throw table.Header[found[0]].Refuse(
                        "scaled-column", $"`{table.Names[found[0]]}` is scaled, but plain numbers are needed",
                        "Give whole counts, or shares from 0 to 1, and take the scale out of the header.");
                return found.Length == 1 ? found[0] : throw table.Header[found[1]].Refuse(
                    "repeated-column", $"two columns are named `{name}`", "Rename or remove the one not to be read.");
            }
        }

        return -1;
    }

    private static string Bare(string name) => name.Split('(', '[')[0].TrimEnd();

    // Read as they stand, 95 (%) or 10 (×1000) would be plausible counts.
    [GeneratedRegex(@"[(\[].*(%|per ?cent|thousand|million|[x×*/] ?10|10\^|10³|1e\+?[0-9])")]
    private static partial Regex Scale();
}
