namespace EdgePump.Tables.Cells;

/// <summary>
/// Finds the row of column names in a table that may have titles and export details above it:
/// <code>
/// 1. The later half of the rows shows which columns hold numbers or times.
/// 2. A row is data if its cells match those kinds.
/// 3. The header is the best of the rows just above the first data row.
/// </code>
/// A table of text alone has a header only if some row holds known column names.
/// </summary>
internal sealed class HeaderFinder
{
    private const int MaxSampleRows = 400;
    private const int PreambleRows = 100;

    /// <summary>How many rows of export details may pass for data above the real header.</summary>
    private const int DetailRowsLikeData = 10;

    private readonly CellGrid _grid;
    private readonly int _width;

    /// <summary>What each column holds in the data rows.</summary>
    private readonly CellKind[] _kinds;

    public HeaderFinder(CellGrid grid)
    {
        _grid = grid;

        // The later half of the file is data, however long the preamble.
        int from = grid.RowCount / 2;
        int[] body = [.. SampleRows(from, grid.RowCount).Where(row => !TableLayout.IsComment(grid, row))];
        _width = body.Select(grid.Width).DefaultIfEmpty(1).Max();
        _kinds = [.. Enumerable.Range(0, _width).Select(column => KindOf(grid, body, column))];
    }

    /// <summary>Up to a few hundred evenly spread rows.</summary>
    public static IEnumerable<int> SampleRows(int from, int to)
    {
        int count = Math.Min(to - from, MaxSampleRows);
        return Enumerable.Range(0, count).Select(index => from + (int)((long)index * (to - from) / count));
    }

    /// <summary>The commonest kind among a column's filled cells in these rows, or Empty if there are none.</summary>
    public static CellKind KindOf(CellGrid grid, IEnumerable<int> rows, int column)
    {
        IEnumerable<CellKind> kinds = rows.Select(row => CellText.Kind(grid[row, column]));
        var counts = kinds.Where(kind => kind != CellKind.Empty).CountBy(kind => kind);
        return counts.OrderByDescending(count => count.Value).ThenBy(count => count.Key).FirstOrDefault().Key;
    }

    /// <summary>The header's row, if there is one, and the row where the table starts.</summary>
    public (int? Header, int Start) Find()
    {
        int[] top = [.. Enumerable.Range(0, Math.Min(_grid.RowCount, PreambleRows))];
        if (!top.Any(IsData))
        {
            return FindAmongText(top);
        }

        int firstData = top.First(IsData);
        int[] above = top[..firstData];
        IEnumerable<int> justBelow = top.Take(firstData + DetailRowsLikeData).Skip(firstData + 1);
        int laterHeader = justBelow.LastOrDefault(row => IsHeaderBelowDetails(row, above), -1);
        if (laterHeader >= 0 && laterHeader < _grid.RowCount - 1)
        {
            return (laterHeader, laterHeader);
        }

        int[] candidates = [.. above.Where(CouldBeHeader)];
        if (candidates.Length == 0)
        {
            return (null, top.First(row => row == firstData || StartsWithItsTime(row)));
        }

        // Only the candidates after the last blank line count.
        int blockStart = top.Take(candidates[^1] + 1).Last(row => row == 0 || FollowsBlankLine(row));
        int header = candidates.Where(row => row >= blockStart).MaxBy(HeaderRank);
        return (header, header);
    }

    /// <summary>
    /// Details such as "Rows,12" pass for data. A row of names below them is still the header if it has a known name,
    /// or follows a blank line and has no better rival above. A repeat of an earlier row is not.
    /// </summary>
    private bool IsHeaderBelowDetails(int row, int[] above)
    {
        if (!CouldBeHeader(row) || MismatchedCells(row) == 0 || MatchingCells(row) > 0)
        {
            return false;
        }

        bool hasRival = above.Any(other => KnownNames(other) > 1);
        bool isRepeat = above.Any(other => _grid.Cells(other).SequenceEqual(_grid.Cells(row)));
        return !isRepeat && (KnownNames(row) > 0 || (FollowsBlankLine(row) && !hasRival));
    }

    /// <summary>Tuples compare from left to right, so these are the marks of a header in order of weight.</summary>
    private (bool IsNotUnits, bool IsFull, bool HasKnownName, bool HasNoValue, int Row) HeaderRank(int row) => (
        !TableLayout.IsUnitsRow(_grid, row),
        FilledCells(row) >= _width,
        KnownNames(row) > 0,
        MatchingCells(row) == 0,
        row);

    private (int? Header, int Start) FindAmongText(int[] top)
    {
        int header = top.MaxBy(row => (KnownNames(row), -row));
        return KnownNames(header) > 0
            ? (header, header)
            : (null, top.FirstOrDefault(row => _grid.Width(row) == _width));
    }

    private bool IsData(int row) =>
        MatchingCells(row) > 0 && MismatchedCells(row) == 0 && !TableLayout.IsComment(_grid, row);

    private bool StartsWithItsTime(int row) =>
        _kinds[0] == CellKind.Time && CellText.Kind(_grid[row, 0]) == CellKind.Time;

    /// <summary>A header holds no time, and names most columns or all but an empty first one.</summary>
    private bool CouldBeHeader(int row) =>
        (FilledCells(row) * 2 > _width || (_grid[row, 0].IsEmpty && _grid.Width(row) == _width))
        && !_grid.Cells(row).Any(cell => CellText.Kind(cell) == CellKind.Time);

    private bool FollowsBlankLine(int row) => _grid.Line(row) > _grid.Line(row - 1) + 1;

    private int FilledCells(int row) => _grid.Cells(row).Count(cell => cell.Length > 0);

    private int KnownNames(int row) => _grid.Cells(row).Count(ColumnNames.IsKnown);

    private int MatchingCells(int row) => ValueCells(row).Count(cell => cell.Found == cell.Expected);

    private int MismatchedCells(int row) =>
        ValueCells(row).Count(cell => cell.Found != cell.Expected && cell.Found != CellKind.Empty);

    private IEnumerable<(CellKind Expected, CellKind Found)> ValueCells(int row) => Enumerable.Range(0, _width)
        .Where(column => _kinds[column] is CellKind.Number or CellKind.Time)
        .Select(column => (_kinds[column], CellText.Kind(_grid[row, column])));
}
