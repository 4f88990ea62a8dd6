using EdgePump.Common;
using EdgePump.Tables;

namespace EdgePump.Estimation.Pressure;

public sealed record LoggedColumn(string Name, double[] Values);

/// <summary>
/// The complete rows of a log of one or more sources and an end pressure. The first source is the station's own.
/// </summary>
public sealed record PressureLog(
    IReadOnlyList<LoggedColumn> DischargesM, IReadOnlyList<LoggedColumn> FlowsM3h, double[] EndM, int RowsLeftOut)
{
    public const int FewestRows = 12;

    /// <summary>Columns that are not named are found by the words discharge, flow and end in their headers.</summary>
    /// <param name="endBandM">Keeps only the rows whose end pressure lies in it.</param>
    public static PressureLog Read(
        TimeSeriesTable table, IReadOnlyList<string> discharges, IReadOnlyList<string> flows, string? end,
        (double Low, double High)? endBandM = null)
    {
        TableColumn[] dischargeColumns = Pick(table, discharges, "discharge");
        TableColumn[] flowColumns = Pick(table, flows, "flow");
        TableColumn endColumn = Pick(table, end is null ? [] : [end], "end") is [var only]
            ? only
            : throw table.Table.Error("several columns may be the end pressure. Name one with --end.");
        LoggedColumn[] pressures =
        [
            .. dischargeColumns.Select(column => new LoggedColumn(column.Name, table.PressuresM(column))),
        ];
        LoggedColumn[] rates = [.. flowColumns.Select(column => new LoggedColumn(column.Name, table.FlowsM3h(column)))];
        double[] endM = table.PressuresM(endColumn);

        // A logger writes 0 for a dead sensor, and a drained main says nothing about friction.
        (double lowM, double highM) = endBandM ?? (0, double.MaxValue);
        int[] rows =
        [
            .. Enumerable
                .Range(0, endM.Length)
                .Where(row =>
                    endM[row] > 0
                    && endM[row] >= lowM
                    && endM[row] <= highM
                    && pressures.All(column => column.Values[row] > 0)
                    && rates.All(column => double.IsFinite(column.Values[row]))
                    && rates[0].Values[row] >= 0),
        ];
        LoggedColumn Kept(LoggedColumn column) => column with { Values = [.. rows.Select(row => column.Values[row])] };
        return rows.Length >= FewestRows
            ? new PressureLog(
                [.. pressures.Select(Kept)],
                [.. rates.Select(Kept)],
                [.. rows.Select(row => endM[row])],
                endM.Length - rows.Length)
            : throw table.Table.Error(
                $"only {rows.Length} rows have every pressure above "
                    + $"zero{(endBandM is null ? "" : ", the end in its band")} "
                    + $"and a flow; {FewestRows} are needed.");
    }

    private static TableColumn[] Pick(TimeSeriesTable table, IReadOnlyList<string> named, string word)
    {
        // 'Discharge flow' is no pressure, and 'End setpoint' is no measurement.
        bool IsMeant(TableColumn column) => HasWord(column, word) && (word == "flow" || !HasWord(column, "flow"))
            && !HasWord(column, "setpoint") && column != table.TimeColumn;
        TableColumn[] columns =
            named.Count > 0 ? [.. named.Select(table.Table.Pick)] : [.. table.Table.Columns.Where(IsMeant)];
        return columns.Length > 0 ? columns : throw InputException.InFile(table.Table.Path,
            $"no column is plainly the {word}{(word == "flow" ? "" : " pressure")}. Name one with --{word}: "
            + $"{string.Join(", ", table.Columns.Select(column => column.Name))}.");
    }

    private static bool HasWord(TableColumn column, string word) => column.Name.Split(' ', '_', '-', '.')
        .Any(part => part.TrimEnd("0123456789".ToCharArray()).Equals(word, StringComparison.OrdinalIgnoreCase));
}
