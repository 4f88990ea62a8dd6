using EdgePump.Common;

namespace EdgePump.Tables.Cells;

/// <summary>
/// Splits separated text into cells. Looser than RFC 4180, as saved files are: line ends may be mixed, spaces may come
/// before an opening quote, and a quote inside a cell (6" main) is text.
/// </summary>
internal static class DelimitedText
{
    private const int SampleChars = 64 * 1024;

    /// <summary>A separator must be in this share of as many lines as the commonest one is.</summary>
    private const double MinShareOfLines = 0.6;

    // The comma is last: lines split by any other may be full of decimal commas.
    private static readonly char[] Separators = ['\t', ';', '|', ','];

    public static CellGrid Split(TextFile file, char separator)
    {
        var grid = new CellGrid(file.Path);
        ReadOnlySpan<char> rest = file.Text;
        if (DeclaredSeparator(file.Text) is not null)
        {
            rest = rest[Math.Max(rest.IndexOfAny('\r', '\n'), 0)..];
        }

        int line = 1;
        while (!rest.IsEmpty)
        {
            // A quoted cell may hold line ends, so a row can span several lines.
            int rowLine = line;
            AddCell(grid, ref rest, separator, file.Path, ref line);
            while (rest.StartsWith(separator))
            {
                rest = rest[1..];
                AddCell(grid, ref rest, separator, file.Path, ref line);
            }

            grid.EndRow(rowLine);
            int lineEndLength = rest is ['\r', '\n', ..] ? 2 : Math.Min(1, rest.Length);
            rest = rest[lineEndLength..];
            line++;
        }

        return grid;
    }

    /// <summary>
    /// The separator that a first line of "sep=" declares, or else the first one that most lines hold.
    /// </summary>
    public static char FindSeparator(string text)
    {
        if (DeclaredSeparator(text) is { } declared)
        {
            return declared;
        }

        string sample = text[..Math.Min(text.Length, SampleChars)];
        IEnumerable<string> unquoted = sample.Split('\r', '\n').Select(OutsideQuotes);
        string[] lines = [.. unquoted.Where(line => !string.IsNullOrWhiteSpace(line))];
        int[] counts = [.. Separators.Select(separator => lines.Count(line => line.Contains(separator)))];
        int most = counts.Max();
        return most == 0 ? ',' : Separators[Array.FindIndex(counts, count => count >= MinShareOfLines * most)];
    }

    // Between a pair of quotes a separator is only text.
    private static string OutsideQuotes(string line) =>
        string.Concat(line.Split('"').Where((_, part) => part % 2 == 0)).Trim(' ');

    // Leaves the text at the separator or line end that follows the cell.
    private static void AddCell(CellGrid grid, ref ReadOnlySpan<char> rest, char separator, string path, ref int line)
    {
        rest = rest.TrimStart(' ');
        string quoted = "";
        if (rest.StartsWith('"'))
        {
            int close = ClosingQuote(rest);
            int lineBreaks = close < 0 ? 0 : Math.Max(rest[..close].Count('\n'), rest[..close].Count('\r'));

            // A quote on a later line that runs into a word opens another cell, and does not close this one.
            if (close < 0 || (lineBreaks > 0 && rest[(close + 1)..] is [var next, ..] && char.IsLetterOrDigit(next)))
            {
                throw InputException.AtLine(path, line, "a quote opens here and is never closed.");
            }

            quoted = rest[1..close].ToString().Replace("\"\"", "\"");
            line += lineBreaks;
            rest = rest[(close + 1)..];
        }

        int end = rest.IndexOfAny(separator, '\r', '\n') is >= 0 and var found ? found : rest.Length;
        grid.AddCell(quoted.Length == 0 ? rest[..end] : string.Concat(quoted, rest[..end]));
        rest = rest[end..];
    }

    private static int ClosingQuote(ReadOnlySpan<char> text)
    {
        for (int at = 1; at < text.Length; at++)
        {
            if (text[at] != '"')
            {
                continue;
            }

            if (!text[(at + 1)..].StartsWith('"'))
            {
                return at;
            }

            // A doubled quote stands for one quote in the text.
            at++;
        }

        return -1;
    }

    private static char? DeclaredSeparator(string text) =>
        text.Length > 5 && text.StartsWith("sep=", StringComparison.OrdinalIgnoreCase) && Separators.Contains(text[4])
            ? text[4]
            : null;
}
