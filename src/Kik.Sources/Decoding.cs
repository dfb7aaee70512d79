using System.Text;
using System.Text.Unicode;
using KikLang;

namespace Kik.Sources;

/// <summary>Finds the encoding of a file: by its byte-order mark, else UTF-16, UTF-8 or Windows-1252.</summary>
internal static class Decoding
{
    private const int SampleLength = 512;

    public static string ToText(string path, ReadOnlySpan<byte> bytes)
    {
        string text = EncodingOf(bytes).GetString(bytes);
        return text.Contains('\0')
            ? throw new KikException(Diagnostic.Error("not-text", path, "this is not a text file: it holds zero bytes")
                .WithHint("Save it as plain text, in UTF-8."))
            : text;
    }

    private static Encoding EncodingOf(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
        [0xFF, 0xFE, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
        [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
        _ when IsMostlyZeroFrom(bytes, 1) => Encoding.Unicode,
        _ when IsMostlyZeroFrom(bytes, 0) => Encoding.BigEndianUnicode,
        _ when Utf8.IsValid(bytes) => Encoding.UTF8,
        _ => CodePagesEncodingProvider.Instance.GetEncoding(1252) ?? Encoding.Latin1,
    };

    // Latin text in UTF-16 has a zero in every other byte.
    private static bool IsMostlyZeroFrom(ReadOnlySpan<byte> bytes, int first)
    {
        int length = Math.Min(bytes.Length, SampleLength);
        int zeros = 0;
        for (int i = first; i < length; i += 2)
        {
            zeros += bytes[i] == 0 ? 1 : 0;
        }

        return bytes.Length % 2 == 0 && zeros > length / 4;
    }
}
