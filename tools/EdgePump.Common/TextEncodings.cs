using System.Text;
using System.Text.Unicode;

namespace EdgePump.Common;

/// <summary>
/// Detects the encoding of a text file: by its byte order mark, then as UTF-16 or UTF-8, and last as a Western,
/// Cyrillic or Japanese code page. A wrong guess among those harms no digits or ASCII names.
/// </summary>
internal static class TextEncodings
{
    private const int SampleBytes = 64 * 1024;

    public static Encoding Named(string name)
    {
        try
        {
            return int.TryParse(name, out int codePage)
                ? CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage)
                : CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        }
        catch (Exception unknown) when (unknown is ArgumentException or NotSupportedException)
        {
            throw new InputException(
                $"'{name}' is not an encoding. Examples: utf-8, windows-1250, shift_jis.",
                unknown);
        }
    }

    public static Encoding Detect(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
        [0xFF, 0xFE, ..] => Encoding.Unicode,
        [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode,
        [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
        _ => UnmarkedUtf16(bytes.TrimEnd((byte)0)) ?? (Utf8.IsValid(bytes) ? Encoding.UTF8 : LegacyCodePage(bytes)),
    };

    // Mostly ASCII text in UTF-16 has a zero in every other byte.
    private static Encoding? UnmarkedUtf16(ReadOnlySpan<byte> bytes)
    {
        int pairs = Math.Min(bytes.Length, SampleBytes) / 2;
        int evenZeros = 0;
        int oddZeros = 0;
        for (int pair = 0; pair < pairs; pair++)
        {
            evenZeros += bytes[2 * pair] == 0 ? 1 : 0;
            oddZeros += bytes[2 * pair + 1] == 0 ? 1 : 0;
        }

        if (Math.Abs(oddZeros - evenZeros) * 3 <= pairs)
        {
            return null;
        }

        return oddZeros > evenZeros ? Encoding.Unicode : Encoding.BigEndianUnicode;
    }

    // Western accents stand alone among ASCII letters. Cyrillic words are runs of bytes from C0 up.
    // Japanese words are runs of pairs that mostly start below A0, where the other two have only punctuation.
    private static Encoding LegacyCodePage(ReadOnlySpan<byte> bytes)
    {
        int nonAscii = 0;
        int cyrillic = 0;
        int japanese = 0;
        for (int at = 0; at < bytes.Length && nonAscii < SampleBytes; at++)
        {
            if (bytes[at] >= 0x80)
            {
                nonAscii++;
                cyrillic += bytes[at..] is [>= 0xC0, >= 0xC0, >= 0xC0, ..] ? 1 : 0;
                japanese += bytes[at..] is [>= 0x81 and <= 0x9F, >= 0x40, >= 0x81 and <= 0x9F, >= 0x40, ..] ? 1 : 0;
            }
        }

        if (cyrillic * 3 > nonAscii)
        {
            return Named("windows-1251");
        }

        return Named(japanese * 5 > nonAscii ? "shift_jis" : "windows-1252");
    }
}
