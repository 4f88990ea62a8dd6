using System.Buffers;
using System.Globalization;

namespace EdgePump.Common;

/// <summary>Writes comma-separated rows cell by cell: <c>csv.Number(timeS).Text(id).EndRow()</c>.</summary>
public sealed class CsvWriter
{
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\t\"\r\n");

    private readonly TextWriter _writer;
    private bool _rowStarted;

    public CsvWriter(TextWriter writer, params IEnumerable<string> headers)
    {
        _writer = writer;
        foreach (string header in headers)
        {
            Text(header);
        }

        if (_rowStarted)
        {
            EndRow();
        }
    }

    /// <summary>
    /// Text that a spreadsheet would run as a formula gets a leading apostrophe, which the table reader takes off.
    /// </summary>
    public CsvWriter Text(string? text)
    {
        string cell = text is not null && IsFormula(text) ? "'" + text : text ?? "";
        return Cell(cell.AsSpan().ContainsAny(NeedQuotes) ? $"\"{cell.Replace("\"", "\"\"")}\"" : cell);
    }

    /// <summary>
    /// Without <paramref name="decimals"/>, the shortest form that reads back exactly. NaN is an empty cell.
    /// </summary>
    public CsvWriter Number(double value, int? decimals = null)
    {
        if (!double.IsFinite(value))
        {
            return Cell("");
        }

        Span<char> cell = stackalloc char[DecimalText.MaxLength];
        int length = DecimalText.Format(value, decimals, cell);
        return Cell(cell[..length]);
    }

    /// <summary>ISO 8601 with the offset.</summary>
    public CsvWriter Time(DateTimeOffset time) =>
        Cell(time.ToString("yyyy-MM-ddTHH:mm:ss.FFFzzz", CultureInfo.InvariantCulture));

    public void EndRow()
    {
        _writer.Write('\n');
        _rowStarted = false;
    }

    /// <summary>Whether a spreadsheet would take this cell for a formula.</summary>
    public static bool IsFormula(ReadOnlySpan<char> text) =>
        text.TrimStart(' ') is ['=' or '+' or '-' or '@' or '\t' or '\r' or '\n', ..]
        && !(
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && double.IsFinite(number));

    private CsvWriter Cell(ReadOnlySpan<char> text)
    {
        if (_rowStarted)
        {
            _writer.Write(',');
        }

        _writer.Write(text);
        _rowStarted = true;
        return this;
    }
}
