using System.Globalization;
using System.Text;

namespace Kik.Experiments.Reports;

/// <summary>Keeps users' text text: in a page, a spreadsheet, a file's name and a command line.</summary>
internal static class Markup
{
    private const int LongestFileStem = 48;

    /// <summary>Replaces what XML forbids, and what would reorder the text around it.</summary>
    public static string Printable(string text)
    {
        StringBuilder printable = new(text.Length);
        foreach (Rune rune in text.ReplaceLineEndings("\n").EnumerateRunes())
        {
            bool isHarmful = (Rune.IsControl(rune) && rune.Value is not ('\n' or '\t'))
                || rune.Value is 0xFFFE or 0xFFFF or (>= 0x202A and <= 0x202E) or (>= 0x2066 and <= 0x2069);
            printable.Append((isHarmful ? Rune.ReplacementChar : rune).ToString());
        }

        return printable.ToString();
    }

    /// <summary>For HTML and SVG, between tags or in a quoted attribute.</summary>
    public static string Text(string text) =>
        Printable(text).Replace("&", "&amp;").Replace("<", "&lt;").Replace(">", "&gt;").Replace("\"", "&quot;");

    /// <summary>A CSV cell. Text that a spreadsheet would take for a formula gets an apostrophe first.</summary>
    public static string Cell(object? value)
    {
        if (value is not string text)
        {
            return value is double number && !double.IsFinite(number)
                ? ""
                : Convert.ToString(value, CultureInfo.InvariantCulture) ?? "";
        }

        text = Printable(text);
        text = text.TrimStart() is ['=' or '+' or '-' or '@', ..] ? $"'{text}" : text;
        return text.AsSpan().ContainsAny(",;\"\n\t") ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }

    /// <summary>Letters, digits and a few signs: no folder, no dot, and no leading dash.</summary>
    public static string FileStem(string name) =>
        string.Concat(name.Take(LongestFileStem).Select(letter => char.IsLetterOrDigit(letter) ? letter : '_'));

    /// <summary>A word as a POSIX shell takes it.</summary>
    public static string ShellWord(string word) =>
        word != "" && word.All(letter => char.IsAsciiLetterOrDigit(letter) || "-_./=,+:%".Contains(letter))
            ? word
            : $"'{word.Replace("'", "'\\''")}'";
}
