using System.Globalization;
using System.Text.RegularExpressions;

namespace Kik.Sources;

/// <summary>What a number means under each decimal mark; null where it is malformed under that mark.</summary>
internal readonly partial record struct NumberText(double? WithPoint, double? WithComma)
{
    private const int LongestNumber = 400;

    /// <summary>True for <c>1,234</c> and <c>1.234</c>, which differ by a thousand between the two marks.</summary>
    public bool IsAmbiguous => WithPoint is not null && WithComma is not null && WithPoint != WithComma;

    /// <summary>The decimal mark that this number proves its author to use.</summary>
    public char? ProvenMark => (WithPoint, WithComma) switch
    {
        (not null, null) => '.',
        (null, not null) => ',',
        _ => null,
    };

    public static NumberText Parse(ReadOnlySpan<char> text)
    {
        if (long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long whole))
        {
            return new NumberText(whole, whole);
        }

        if (text.Length > LongestNumber)
        {
            return default;
        }

        string written = text.ToString();
        string swapped = string.Concat(written.Select(c => c switch { '.' => ',', ',' => '.', _ => c }));
        return new NumberText(WithDecimalPoint(written), WithDecimalPoint(swapped));
    }

    /// <summary>Whether a number is whole, and small enough to be exact.</summary>
    public static bool IsWhole(double value) => double.IsInteger(value) && Math.Abs(value) < 1L << 53;

    private static double? WithDecimalPoint(string text) =>
        Number().IsMatch(text)
        && double.TryParse(
            string.Concat(text.Where(c => c is not (',' or ' ' or '\''))), CultureInfo.InvariantCulture,
            out double value)
        && double.IsFinite(value)
            ? value
            : null;

    // Plain, or grouped in threes, or grouped as in India. A grouped number has no exponent.
    [GeneratedRegex("""
        ^[+-]?( ([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?
              | ([1-9][0-9]{0,2}([,\ '][0-9]{3})+|[1-9][0-9]?(,[0-9]{2})+,[0-9]{3})(\.[0-9]*)? )\z
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Number();
}
