using System.Text;

namespace EdgePump.Common;

/// <summary>Makes text from a station or a user safe to log, store and show.</summary>
public static class PlainText
{
    private const int LineSeparator = 0x2028;
    private const int ParagraphSeparator = 0x2029;

    /// <summary>
    /// One line of at most <paramref name="maxLength"/> characters, without control characters or broken surrogates.
    /// </summary>
    public static string Line(string text, int maxLength)
    {
        string shortened = text.Length > maxLength ? text[..maxLength] : text;
        return string.Concat(shortened.EnumerateRunes().Select(rune => IsControl(rune) ? " " : rune.ToString()));
    }

    private static bool IsControl(Rune rune) =>
        Rune.IsControl(rune) || rune.Value is LineSeparator or ParagraphSeparator;
}
