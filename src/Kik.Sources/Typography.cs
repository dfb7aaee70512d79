using System.Text;

namespace Kik.Sources;

/// <summary>Maps what word processors and PDFs put on the clipboard to what a keyboard types, one for one.</summary>
internal static class Typography
{
    public static string ToPlain(string text) => Ascii.IsValid(text)
        ? text
        : string.Create(text.Length, text, static (plain, original) =>
        {
            for (int i = 0; i < plain.Length; i++)
            {
                plain[i] = ToPlain(original[i]);
            }
        });

    private static char ToPlain(char character) => character switch
    {
        '\u00A0' or (>= '\u2000' and <= '\u200B') or '\u202F' or '\u205F' or '\u3000' or '\uFEFF' => ' ',
        '\u2212' or (>= '\u2010' and <= '\u2013') => '-',
        '\u2018' or '\u2019' or '\u201A' => '\'',
        '\u201C' or '\u201D' or '\u201E' => '"',
        '\u03BC' => '\u00B5', // Greek mu to the micro sign
        _ => character,
    };
}
