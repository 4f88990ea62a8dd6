using EdgePump.Tables;

namespace EdgePump.Estimation.Pressure;

/// <summary>
/// One time of the reports: every source's flow and head, and the loggers that were read then (NaN for the others).
/// </summary>
public sealed record ReportRow(DateTimeOffset Time, double[] FlowsM3h, double[] HeadsM, double[] PressuresM)
{
    public double TotalM3h => FlowsM3h.Sum();
}

/// <summary>
/// Reads daily reports. A logger read between two rows of flows gets the flows on the line between them.
/// </summary>
public static class DailyReports
{
    private const double BridgedS = 3600;

    public static IReadOnlyList<ReportRow> Read(NightFile file, TableReadOptions options)
    {
        TimeSeriesTable table = TimeSeriesTable.Read(
            file.ReportsPath,
            options with
            {
                Zone = options.Zone ?? file.Zone,
            },
            needsCalendar: true);
        double[] timesS = table.TimesS;
        double[][] flowsM3h =
        [
            .. file.Sources.Select(source => Bridged(timesS, table.FlowsM3h(table.Table.Pick(source.Flow)))),
        ];
        double[][] levelsM =
        [
            .. file.Sources.Select(source =>
                source.Level is null
                    ? new double[timesS.Length]
                    : Bridged(timesS, table.PressuresM(table.Table.Pick(source.Level)))),
        ];
        double[][] pressuresM = [.. file.Loggers.Select(logger => table.PressuresM(table.Table.Pick(logger.Pressure)))];

        // A report shows 0 for a logger that was not read.
        return [.. timesS.Select((timeS, row) => new ReportRow(
                TimeZones.At(timeS, file.Zone),
                [.. flowsM3h.Select(column => column[row])],
                [.. levelsM.Select((column, source) => file.Sources[source].ElevationM + column[row])],
                [.. pressuresM.Select(column => column[row] > 0 ? column[row] : double.NaN)]))
            .Where(row => row.FlowsM3h.Concat(row.HeadsM).All(double.IsFinite))];
    }

    private static double[] Bridged(double[] timesS, double[] values)
    {
        int[] known = [.. Enumerable.Range(0, values.Length).Where(row => double.IsFinite(values[row]))];
        foreach ((int before, int after) in known.Zip(known.Skip(1))
            .Where(pair => timesS[pair.Second] - timesS[pair.First] <= BridgedS))
        {
            for (int row = before + 1; row < after; row++)
            {
                values[row] = double.Lerp(
                    values[before], values[after], (timesS[row] - timesS[before]) / (timesS[after] - timesS[before]));
            }
        }

        return values;
    }
}
