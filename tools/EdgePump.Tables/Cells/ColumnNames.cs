using System.Text.RegularExpressions;

namespace EdgePump.Tables.Cells;

/// <summary>Splits a header into name and unit, and knows the names that mark a row as the header.</summary>
internal static partial class ColumnNames
{
    /// <summary>The usual names of a time column in several languages, the likeliest first.</summary>
    public static readonly string[] Time =
    [
        "time", "timestamp", "datetime", "date", "t", "zeit", "zeitstempel", "datum", "tijd", "datumtijd", "fecha",
        "data", "hora", "heure", "horodatage", "日時", "時刻", "日付",
    ];

    private static readonly HashSet<string> Known =
    [
        .. Time, "id", "sensor", "station", "name", "node", "junction", "link", "kind", "value", "x", "y", "lat",
        "lon", "flow",
    ];

    public static bool IsKnown(string header) => Known.Contains(CellText.Key(Split(header).Name));

    /// <summary>
    /// Splits a header such as "P1 (bar)" or "flow_lps". Brackets at the end state a unit, known or not (IsStated). A
    /// last word is a unit only if it is a known one.
    /// </summary>
    public static (string Name, string? Unit, bool IsStated) Split(string header)
    {
        if (Bracketed().Match(header) is { Success: true } bracketed)
        {
            return (header[..bracketed.Index].TrimEnd(), bracketed.Groups[1].Value.Trim(), true);
        }

        int lastBreak = header.LastIndexOfAny(['_', ' ']);
        return lastBreak > 0 && Units.IsKnown(header[(lastBreak + 1)..])
            ? (header[..lastBreak].TrimEnd(',', ' '), header[(lastBreak + 1)..], false)
            : (header, null, false);
    }

    [GeneratedRegex(@"[(\[（［]([^()\[\]（）［］]{1,40})[)\]）］]$", RegexOptions.RightToLeft)]
    private static partial Regex Bracketed();
}
