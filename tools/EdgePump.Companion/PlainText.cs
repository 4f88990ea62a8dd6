namespace EdgePump.Companion;

internal static class PlainText
{
    /// <summary>
    /// One line of at most <paramref name="longest"/> characters, without control characters or broken surrogates.
    /// </summary>
    public static string Line(string text, int longest) =>
        string.Concat(
            (text.Length > longest ? text[..longest] : text)
                .EnumerateRunes()
                .Select(rune =>
                    System.Text.Rune.IsControl(rune) || rune.Value is 0x2028 or 0x2029 ? " " : rune.ToString()));
}
