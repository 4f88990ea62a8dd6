using System.Globalization;

namespace EdgePump.Hydraulics.Inp;

/// <summary>One line of an .inp file, as it is to be written.</summary>
/// <param name="Section">The section that it belongs in, without brackets.</param>
/// <param name="Key">
/// What it describes, usually an id. The lines with one key in one section are replaced as a group.
/// </param>
/// <param name="Text">The line, without a comment.</param>
/// <param name="Comment">The text after the semicolon, or null to keep the source line's.</param>
/// <param name="IsImplied">True where a file without this line would mean the same.</param>
internal sealed record ModelRow(string Section, string Key, string Text, string? Comment = null, bool IsImplied = false)
{
    private const int ColumnWidth = 11;

    /// <summary>A line whose key is its first word.</summary>
    public static ModelRow Of(string section, params object?[] words) => new(section, (string)words[0]!, Line(words));

    /// <summary>Sets the words in columns, leaving out those that are null.</summary>
    public static string Line(params object?[] words)
    {
        IEnumerable<string> columns = words.OfType<object>().Select(word => Format(word).PadRight(ColumnWidth));
        return " " + string.Join(' ', columns).TrimEnd();
    }

    // Twelve digits drop the noise of converting units twice, and adding zero turns -0 into 0.
    private static string Format(object word) => word switch
    {
        double number => (number + 0.0).ToString("G12", CultureInfo.InvariantCulture),
        string text when NeedsQuotes(text) => $"\"{text}\"",
        _ => $"{word}",
    };

    private static bool NeedsQuotes(string text) =>
        text.Length == 0 || text[0] == '[' || text.Any(letter => char.IsWhiteSpace(letter) || letter == ';');
}
