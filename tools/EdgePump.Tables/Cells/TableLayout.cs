using EdgePump.Common;

namespace EdgePump.Tables.Cells;

/// <summary>
/// The structure of a table: its header, its data rows and its footer. Comments, a row of units and repeated headers
/// are not data.
/// </summary>
/// <param name="HeaderLine">The file's line with the column names, or null.</param>
/// <param name="Headers">One for each column, with its unit; empty where it has none.</param>
/// <param name="DataRows">Indices of rows in the grid.</param>
/// <param name="FooterLines">The file's lines at the end that hold totals or remarks.</param>
internal sealed record TableLayout(int? HeaderLine, string[] Headers, int[] DataRows, int[] FooterLines)
{
    private static readonly HashSet<string> SummaryWords =
    [
        "total", "totals", "grandtotal", "sum", "average", "avg", "mean", "min", "minimum", "max", "maximum", "count",
        "summe", "gesamt", "mittelwert", "totaal", "gemiddelde", "totale", "moyenne", "合計", "平均", "最大", "最小",
    ];

    public static TableLayout Find(CellGrid grid, string path, int? headerLine)
    {
        (int? header, int start) =
            headerLine is { } line ? HeaderAtLine(grid, path, line) : new HeaderFinder(grid).Find();
        string[] headers = header is { } row ? ReadHeaders(grid, row) : [];
        int firstData = header is null ? start : start + 1;
        if (header is not null && firstData < grid.RowCount && IsUnitsRow(grid, firstData))
        {
            AddUnits(headers, grid.Cells(firstData));
            firstData++;
        }

        string[][] headerRows = [.. Enumerable.Range(start, firstData - start).Select(grid.Cells)];
        List<int> data = [.. Enumerable.Range(firstData, grid.RowCount - firstData)
            .Where(row => !IsComment(grid, row) && !Repeats(grid, row, headerRows))];
        int[] footer = TakeFooter(grid, data);
        if (data.Count == 0)
        {
            throw InputException.InFile(path, "the table has no rows of data.");
        }

        return new TableLayout(
            header is null ? null : grid.Line(start), PadHeaders(headers, grid, data, path), [.. data], footer);
    }

    /// <summary>A comment, or the code fence that comes with text copied from a web page.</summary>
    public static bool IsComment(CellGrid grid, int row) =>
        grid[row, 0] is ['`', '`', '`', ..] or ['#', ' ', ..] || (grid[row, 0] is ['#', ..] && grid.Width(row) == 1);

    /// <summary>Whether a row is short texts only, with a known unit and no known column name among them.</summary>
    public static bool IsUnitsRow(CellGrid grid, int row)
    {
        string[] cells = [.. grid.Cells(row).Select(Unbracket).Where(cell => !CellText.IsGap(cell))];
        return cells.Any(cell => Units.IsKnown(cell) || cell is "%" or "°C")
            && cells.All(cell => CellText.Kind(cell) == CellKind.Text && cell.Length <= 20)
            && !cells.Any(cell => cell.Length > 1 && ColumnNames.IsKnown(cell));
    }

    private static (int? Header, int Start) HeaderAtLine(CellGrid grid, string path, int line)
    {
        if (line == 0)
        {
            return (null, 0);
        }

        int row = Enumerable.Range(0, grid.RowCount).FirstOrDefault(row => grid.Line(row) == line, -1);
        return row >= 0
            ? (row, row)
            : throw InputException.AtLine(path, line, "--header-line names this line, but it is empty.");
    }

    // Where names repeat, the row above tells them apart: "North" over "flow, pressure".
    private static string[] ReadHeaders(CellGrid grid, int row)
    {
        string[] headers = [.. grid.Cells(row).Select(cell => cell.ReplaceLineEndings(" "))];
        headers[0] = headers[0].TrimStart('#', ' ') is { Length: > 0 } name ? name : headers[0];
        HashSet<string> repeated =
            [.. headers.CountBy(header => header).Where(count => count.Value > 1).Select(count => count.Key)];
        bool hasGroupRow = row > 0 && grid.Width(row - 1) > 1;
        string group = "";
        for (int column = 0; hasGroupRow && column < headers.Length; column++)
        {
            // A merged cell has its text in its first column only.
            if (!grid[row - 1, column].IsEmpty)
            {
                group = grid[row - 1, column].ToString();
            }

            if (headers[column] != "" && repeated.Contains(headers[column]))
            {
                headers[column] = $"{group} {headers[column]}".Trim();
            }
        }

        return headers;
    }

    private static void AddUnits(string[] headers, string[] units)
    {
        for (int column = 0; column < Math.Min(headers.Length, units.Length); column++)
        {
            string unit = Unbracket(units[column]);
            if (!CellText.IsGap(unit) && ColumnNames.Split(headers[column]).Unit != unit)
            {
                headers[column] += $" ({unit})";
            }
        }
    }

    private static string Unbracket(string cell) => cell.Trim('(', ')', '[', ']', ' ');

    // Exports pasted one after another bring their headers with them.
    private static bool Repeats(CellGrid grid, int row, string[][] headerRows)
    {
        foreach (string[] cells in headerRows)
        {
            if (grid[row, 0].SequenceEqual(cells[0]) && grid.Cells(row).SequenceEqual(cells))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Removes totals and remarks from the end of the data rows, and returns their lines.</summary>
    private static int[] TakeFooter(CellGrid grid, List<int> data)
    {
        bool startsWithValue = HeaderFinder.KindOf(grid, data.Take(100), 0) is CellKind.Number or CellKind.Time;
        var lines = new Stack<int>();
        while (data.Count > 1)
        {
            string[] cells = grid.Cells(data[^1]);
            bool isSummary = SummaryWords.Contains(CellText.Key(cells.First(cell => cell.Length > 0)));
            bool isLoneText = cells is [var only] && CellText.Kind(only) == CellKind.Text;
            bool isRemark = isLoneText && startsWithValue && grid.Width(data[0]) > 1;
            if (!isSummary && !isRemark)
            {
                break;
            }

            lines.Push(grid.Line(data[^1]));
            data.RemoveAt(data.Count - 1);
        }

        return [.. lines];
    }

    /// <summary>
    /// Adds empty headers up to the widest row. A number without a header is an error, since it is usually half of one
    /// with a decimal comma.
    /// </summary>
    private static string[] PadHeaders(string[] headers, CellGrid grid, List<int> data, string path)
    {
        int widest = data.MaxBy(grid.Width);
        int extra = grid.Width(widest) - headers.Length;
        if (headers.Length > 0 && extra > 0 && CellText.Kind(grid[widest, headers.Length]) == CellKind.Number)
        {
            throw InputException.AtLine(
                path,
                grid.Line(widest),
                $"{grid.Width(widest)} cells under {headers.Length} column names. "
                    + "Name every column, and put a number with a comma in quotes.");
        }

        return [.. headers, .. Enumerable.Repeat("", Math.Max(extra, 0))];
    }
}
