using EdgePump.Common;
using EdgePump.Tables;

namespace EdgePump.Estimation.Pressure;

/// <summary>One column of a log: its header and its values.</summary>
public sealed record LoggedColumn(string Name, double[] Values);

/// <summary>
/// The usable rows of a log of a zone's end pressure and of its sources' discharge pressures and flows. The first
/// source is the station that is being studied.
/// </summary>
/// <param name="RowsLeftOut">How many rows were not usable.</param>
public sealed record PressureLog(
    IReadOnlyList<LoggedColumn> DischargesM, IReadOnlyList<LoggedColumn> FlowsM3h, double[] EndM, int RowsLeftOut)
{
    /// <summary>The smallest number of usable rows that a log must have.</summary>
    public const int FewestRows = 12;

    /// <summary>
    /// Takes the named columns from a table. Where none is named, they are found by the words discharge, flow and end
    /// in their headers.
    /// </summary>
    /// <param name="endBandM">Keeps only the rows whose end pressure lies in this range.</param>
    /// <exception cref="InputException">A column cannot be found, or too few rows are usable.</exception>
    public static PressureLog Read(
        TimeSeriesTable table,
        IReadOnlyList<string> discharges,
        IReadOnlyList<string> flows,
        string? end,
        (double Low, double High)? endBandM = null)
    {
        TableColumn[] dischargeColumns = FindColumns(table, discharges, "discharge");
        TableColumn[] flowColumns = FindColumns(table, flows, "flow");
        TableColumn[] endColumns = FindColumns(table, end is null ? [] : [end], "end");
        if (endColumns.Length > 1)
        {
            throw table.Table.Error("several columns may be the end pressure. Name one with --end.");
        }

        var wholeLog = new PressureLog(
            [.. dischargeColumns.Select(column => new LoggedColumn(column.Name, table.PressuresM(column)))],
            [.. flowColumns.Select(column => new LoggedColumn(column.Name, table.FlowsM3h(column)))],
            table.PressuresM(endColumns[0]),
            RowsLeftOut: 0);
        int[] rows = [.. Enumerable.Range(0, wholeLog.EndM.Length).Where(row => wholeLog.IsUsable(row, endBandM))];
        if (rows.Length < FewestRows)
        {
            string band = endBandM is null ? "" : ", the end in its band";
            throw table.Table.Error(
                $"only {rows.Length} rows have every pressure above zero{band} and a flow; {FewestRows} are needed.");
        }

        return wholeLog.KeepRows(rows);
    }

    private static TableColumn[] FindColumns(TimeSeriesTable table, IReadOnlyList<string> names, string word)
    {
        if (names.Count > 0)
        {
            return [.. names.Select(table.Table.Pick)];
        }

        // 'Discharge flow' is not a pressure, and 'End setpoint' is not a measurement.
        bool wantsPressure = word != "flow";
        bool IsExcluded(TableColumn column) =>
            (wantsPressure && HasWord(column, "flow")) || HasWord(column, "setpoint") || column == table.TimeColumn;
        TableColumn[] columns = [.. table.Table.Columns.Where(column => HasWord(column, word) && !IsExcluded(column))];
        if (columns.Length == 0)
        {
            string quantity = wantsPressure ? $"{word} pressure" : word;
            string headers = string.Join(", ", table.Columns.Select(column => column.Name));
            throw InputException.InFile(
                table.Table.Path, $"no column is plainly the {quantity}. Name one with --{word}: {headers}.");
        }

        return columns;
    }

    /// <summary>Whether a header contains a word, perhaps with a number after it, as in 'flow2'.</summary>
    private static bool HasWord(TableColumn column, string word) =>
        column.Name.Split(' ', '_', '-', '.')
            .Any(part => part.TrimEnd("0123456789".ToCharArray()).Equals(word, StringComparison.OrdinalIgnoreCase));

    private bool IsUsable(int row, (double Low, double High)? endBandM)
    {
        // A logger writes 0 for a dead sensor, and a drained main says nothing about friction.
        bool hasPressures = EndM[row] > 0 && DischargesM.All(column => column.Values[row] > 0);
        bool hasFlows = FlowsM3h.All(column => double.IsFinite(column.Values[row])) && FlowsM3h[0].Values[row] >= 0;
        (double lowM, double highM) = endBandM ?? (0, double.MaxValue);
        return hasPressures && hasFlows && EndM[row] >= lowM && EndM[row] <= highM;
    }

    private PressureLog KeepRows(int[] rows)
    {
        double[] Kept(double[] values) => Array.ConvertAll(rows, row => values[row]);
        LoggedColumn[] KeptColumns(IEnumerable<LoggedColumn> columns) =>
            [.. columns.Select(column => column with { Values = Kept(column.Values) })];
        return new PressureLog(KeptColumns(DischargesM), KeptColumns(FlowsM3h), Kept(EndM), EndM.Length - rows.Length);
    }
}
