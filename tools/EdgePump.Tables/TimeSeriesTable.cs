using EdgePump.Tables.Cells;
using EdgePump.Tables.Times;

namespace EdgePump.Tables;

/// <summary>
/// A logger's table, with a time column and a column for each sensor. Its rows are sorted by time, and rows with the
/// same time are averaged.
/// </summary>
public sealed class TimeSeriesTable
{
    private readonly int[] _rowsInOrder;
    private readonly TimeValues _times;

    /// <summary>With <paramref name="needsCalendar"/>, times that name no day are refused.</summary>
    public TimeSeriesTable(UserTable table, bool needsCalendar = false)
    {
        Table = table;
        if (table.Columns.Count == 0)
        {
            throw table.Error("no row has a time.");
        }

        TimeColumn = FindTimeColumn(table);
        _times = TimeReader.Read(TimeColumn, needsCalendar, isSeries: true);
        double[] seconds = _times.Seconds;
        IEnumerable<int> timedRows = Enumerable.Range(0, table.RowCount).Where(row => !double.IsNaN(seconds[row]));
        _rowsInOrder = [.. timedRows.OrderBy(row => seconds[row])];
        TimesS = [.. _rowsInOrder.Where((_, place) => IsFirstOfItsTime(place)).Select(row => seconds[row])];
        Columns =
        [
            .. table.Columns.Where(column => column != TimeColumn && column.Kind is CellKind.Number or CellKind.Empty),
        ];
        if (TimesS.Length == 0 || Columns.Count == 0)
        {
            throw table.Error(TimesS.Length == 0
                ? "no row has a time."
                : $"there is no column of numbers beside {TimeColumn.Label}.");
        }

        if (RepeatedRows > 0)
        {
            int first = _rowsInOrder.Where((_, place) => !IsFirstOfItsTime(place)).Min();
            table.Warn(
                $"{RepeatedRows} of the rows repeat a time, first at line {table.Line(first)}; "
                    + "their values are averaged.");
        }
    }

    public UserTable Table { get; }

    public TableColumn TimeColumn { get; }

    /// <summary>Rising. As the file has them, or Unix seconds for timestamps.</summary>
    public double[] TimesS { get; }

    public bool HasTimestamps => _times.AreTimestamps;

    /// <summary>How the times were written, in words.</summary>
    public string TimeFormat => _times.Format;

    public int RepeatedRows => _rowsInOrder.Length - TimesS.Length;

    /// <summary>The columns that hold readings. Notes and flags are left out.</summary>
    public IReadOnlyList<TableColumn> Columns { get; }

    public static TimeSeriesTable Read(string path, TableReadOptions? options = null, bool needsCalendar = false) =>
        new(UserTable.Read(path, options), needsCalendar);

    /// <summary>One value per time, in the column's own unit. A gap is NaN.</summary>
    public double[] Values(TableColumn column) => InTimeOrder(column.Numbers());

    public double[] PressuresM(TableColumn column) => InTimeOrder(column.Metres());

    public double[] FlowsM3h(TableColumn column) => InTimeOrder(column.FlowsM3h());

    private static TableColumn FindTimeColumn(UserTable table)
    {
        // "Data" is the date in Italian and Portuguese, but in English it is more likely a reading.
        TableColumn? named = ColumnNames.Time.Where(name => name != "data")
            .Select(name => table.Columns.FirstOrDefault(column => column.Is(name)))
            .FirstOrDefault(column => column is not null);
        return named is { Kind: CellKind.Time }
            ? named
            : table.Columns.FirstOrDefault(column => column.Kind == CellKind.Time) ?? named ?? table.Columns[0];
    }

    private bool IsFirstOfItsTime(int place) =>
        place == 0 || _times.Seconds[_rowsInOrder[place]] > _times.Seconds[_rowsInOrder[place - 1]];

    private double[] InTimeOrder(double[] byRow)
    {
        double[] values = new double[TimesS.Length];
        int index = -1;
        int count = 0;
        for (int place = 0; place < _rowsInOrder.Length; place++)
        {
            if (IsFirstOfItsTime(place))
            {
                index++;
                values[index] = double.NaN;
                count = 0;
            }

            // A running mean of the readings at this time, which leaves gaps out.
            double value = byRow[_rowsInOrder[place]];
            if (!double.IsNaN(value))
            {
                count++;
                values[index] = count == 1 ? value : values[index] + ((value - values[index]) / count);
            }
        }

        return values;
    }
}
