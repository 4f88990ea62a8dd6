using System.Collections.Frozen;
using System.Text;
using EdgePump.Tables.Times;

namespace EdgePump.Tables.Cells;

/// <summary>Classifies and normalises the text of a single cell.</summary>
internal static class CellText
{
    private const int QuotedChars = 40;

    // What spreadsheets, statistics programs and historians write for "no reading".
    private static readonly FrozenSet<string>.AlternateLookup<ReadOnlySpan<char>> Gaps = new[]
    {
        "nan", "-nan", "nat", "na", "n/a", "n.a.", "null", "none", "\\N", "-", "--", "---", "–", "—", "?", "inf",
        "+inf", "-inf", "infinity", "-infinity", "∞", "-∞", "#n/a", "#nv", "#n/b", "#n/d", "#div/0!", "#value!",
        "#ref!", "#num!", "#name?", "#null!", "missing", "bad", "bad input", "no data", "i/o timeout", "comm fail",
        "calc failed", "shutdown", "error", "欠測",
    }
        .ToFrozenSet(StringComparer.OrdinalIgnoreCase)
        .GetAlternateLookup<ReadOnlySpan<char>>();

    public static bool IsGap(ReadOnlySpan<char> cell) =>
        cell.IsEmpty || (!char.IsAsciiDigit(cell[0]) && Gaps.Contains(cell));

    public static CellKind Kind(ReadOnlySpan<char> cell)
    {
        if (IsGap(cell))
        {
            return CellKind.Empty;
        }

        if (WrittenNumber.Parse(cell) is not null)
        {
            return CellKind.Number;
        }

        return WrittenTime.Parse(cell) is not null ? CellKind.Time : CellKind.Text;
    }

    /// <summary>Full-width letters, typeset minus signs and no-break spaces become their ASCII equivalents.</summary>
    public static ReadOnlySpan<char> ToAscii(ReadOnlySpan<char> cell) =>
        Ascii.IsValid(cell) ? cell : string.Concat(cell.ToString().Select(ToAscii));

    /// <summary>Lower-case letters and digits only, so that <c>Time_S</c> and <c>time (s)</c> are one name.</summary>
    public static string Key(string name) =>
        string.Concat(name.Select(ToAscii).Where(char.IsLetterOrDigit)).ToLowerInvariant();

    public static string Quote(ReadOnlySpan<char> cell) =>
        cell.Length > QuotedChars ? $"'{cell[..QuotedChars]}...'" : $"'{cell}'";

    private static char ToAscii(char character) => character switch
    {
        >= '\uFF01' and <= '\uFF5E' => (char)(character - 0xFEE0),
        '\u2212' or '\u2013' => '-',
        '\u2019' => '\'',
        '³' => '3',
        '²' or '₂' => '2',
        _ => char.IsWhiteSpace(character) ? ' ' : character,
    };
}
