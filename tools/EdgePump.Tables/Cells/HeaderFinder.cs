namespace EdgePump.Tables.Cells;

/// <summary>
/// Finds the row of column names, below any titles and export details, by how it differs from the data.
/// </summary>
internal sealed class HeaderFinder
{
    private const int SampleRows = 400;
    private const int PreambleRows = 100;
    private const int DetailRowsLikeData = 10;

    private readonly CellGrid _grid;
    private readonly int _width;
    private readonly CellKind[] _kinds;

    public HeaderFinder(CellGrid grid)
    {
        _grid = grid;

        // The later half of the file is data, however long the preamble.
        int from = grid.RowCount / 2;
        int[] body = [.. Spread(from, grid.RowCount).Where(row => !TableLayout.IsRemark(grid, row))];
        _width = body.Select(grid.Width).DefaultIfEmpty(1).Max();
        _kinds = [.. Enumerable.Range(0, _width).Select(column => KindOf(grid, body, column))];
    }

    /// <summary>Up to a few hundred evenly spread rows.</summary>
    public static IEnumerable<int> Spread(int from, int to) =>
        Enumerable
            .Range(0, Math.Min(to - from, SampleRows))
            .Select(index =>
                to - from <= SampleRows ? from + index : from + (int)((long)index * (to - from) / SampleRows));

    public static CellKind KindOf(CellGrid grid, IEnumerable<int> rows, int column) =>
        rows.Select(row => CellText.Kind(grid[row, column])).Where(kind => kind != CellKind.Empty)
            .CountBy(kind => kind).OrderByDescending(count => count.Value).ThenBy(count => count.Key)
            .Select(count => count.Key).FirstOrDefault();

    /// <summary>The header's row, if there is one, and the row where the table starts.</summary>
    public (int? Header, int Start) Find()
    {
        int[] top = [.. Enumerable.Range(0, Math.Min(_grid.RowCount, PreambleRows))];
        if (!top.Any(IsData))
        {
            return FindAmongText(top);
        }

        // Details such as "Rows,12" pass for data, but a header with a known name or a blank line above it overrules
        // them.
        int firstData = top.First(IsData);
        int laterHeader = top.Take(firstData + DetailRowsLikeData)
            .LastOrDefault(
                row =>
                    row > firstData
                    && CouldBeHeader(row)
                    && Misfits(row) > 0
                    && Fits(row) == 0
                    && (
                        KnownNames(row) > 0
                        || (FollowsBlankLine(row) && !top.Take(firstData).Any(above => KnownNames(above) > 1)))
                    && !top.Take(firstData).Any(above => _grid.Cells(above).SequenceEqual(_grid.Cells(row))),
                -1);
        if (laterHeader >= 0 && laterHeader < _grid.RowCount - 1)
        {
            return (laterHeader, laterHeader);
        }

        int[] candidates = [.. top.Take(firstData).Where(CouldBeHeader)];
        if (candidates.Length == 0)
        {
            return (null, top.First(row => row == firstData || StartsWithItsTime(row)));
        }

        int blockStart = top.Take(candidates[^1] + 1).Last(row => row == 0 || FollowsBlankLine(row));
        int header = candidates
            .Where(row => row >= blockStart)
            .MaxBy(row =>
                (!TableLayout.IsUnitsRow(_grid, row), Filled(row) >= _width, KnownNames(row) > 0, Fits(row) == 0, row));
        return (header, header);
    }

    private (int? Header, int Start) FindAmongText(int[] top)
    {
        int header = top.MaxBy(row => (KnownNames(row), -row));
        return KnownNames(header) > 0
            ? (header, header)
            : (null, top.FirstOrDefault(row => _grid.Width(row) == _width));
    }

    private bool IsData(int row) => Fits(row) > 0 && Misfits(row) == 0 && !TableLayout.IsRemark(_grid, row);

    private bool StartsWithItsTime(int row) =>
        _kinds[0] == CellKind.Time && CellText.Kind(_grid[row, 0]) == CellKind.Time;

    private bool CouldBeHeader(int row) =>
        (Filled(row) * 2 > _width || (_grid[row, 0].IsEmpty && _grid.Width(row) == _width))
        && !_grid.Cells(row).Any(cell => CellText.Kind(cell) == CellKind.Time);

    private bool FollowsBlankLine(int row) => _grid.Line(row) > _grid.Line(row - 1) + 1;

    private int Filled(int row) => _grid.Cells(row).Count(cell => cell.Length > 0);

    private int KnownNames(int row) => _grid.Cells(row).Count(ColumnNames.IsKnown);

    private int Fits(int row) => ValueCells(row).Count(cell => cell.Found == cell.Expected);

    private int Misfits(int row) =>
        ValueCells(row).Count(cell => cell.Found != cell.Expected && cell.Found != CellKind.Empty);

    private IEnumerable<(CellKind Expected, CellKind Found)> ValueCells(int row) => Enumerable.Range(0, _width)
        .Where(column => _kinds[column] is CellKind.Number or CellKind.Time)
        .Select(column => (_kinds[column], CellText.Kind(_grid[row, column])));
}
