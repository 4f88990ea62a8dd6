using EdgePump.Tables;

namespace EdgePump.Estimation.Pressure;

/// <summary>The readings of one time in a zone's daily operating reports.</summary>
/// <param name="Time">The local time.</param>
/// <param name="FlowsM3h">Each source's flow into the zone.</param>
/// <param name="HeadsM">Each source's head, which is its elevation plus its level.</param>
/// <param name="PressuresM">Each logger's pressure, or NaN if it was not read at this time.</param>
public sealed record ReportRow(DateTimeOffset Time, double[] FlowsM3h, double[] HeadsM, double[] PressuresM)
{
    public double TotalM3h => FlowsM3h.Sum();
}

/// <summary>Reads the table of daily operating reports that a night-pressure study is made from.</summary>
public static class DailyReports
{
    private const double MaxInterpolatedGapS = 3600;

    /// <summary>
    /// The rows that have every source's flow and head. A logger is often read between two hourly rows, so flows and
    /// levels are interpolated linearly across gaps of up to an hour.
    /// </summary>
    public static IReadOnlyList<ReportRow> Read(NightFile file, TableReadOptions options)
    {
        TableReadOptions zonedOptions = options with { Zone = options.Zone ?? file.Zone };
        TimeSeriesTable table = TimeSeriesTable.Read(file.ReportsPath, zonedOptions, needsCalendar: true);
        double[] timesS = table.TimesS;
        double[] FlowsOf(NightSource source) => FillGaps(timesS, table.FlowsM3h(table.Table.Pick(source.Flow)));
        double[] LevelsOf(NightSource source) => source.Level is null
            ? new double[timesS.Length]
            : FillGaps(timesS, table.PressuresM(table.Table.Pick(source.Level)));

        double[][] flowColumns = [.. file.Sources.Select(FlowsOf)];
        double[][] levelColumns = [.. file.Sources.Select(LevelsOf)];
        double[][] pressureColumns =
            [.. file.Loggers.Select(logger => table.PressuresM(table.Table.Pick(logger.Pressure)))];

        List<ReportRow> rows = [];
        foreach ((int row, double timeS) in timesS.Index())
        {
            double[] flowsM3h = [.. flowColumns.Select(column => column[row])];
            double[] headsM = [.. levelColumns.Zip(file.Sources, (column, source) => source.ElevationM + column[row])];

            // A report shows 0 for a logger that was not read.
            double[] pressuresM = [.. pressureColumns.Select(column => column[row] > 0 ? column[row] : double.NaN)];
            if (flowsM3h.All(double.IsFinite) && headsM.All(double.IsFinite))
            {
                rows.Add(new ReportRow(TimeZones.At(timeS, file.Zone), flowsM3h, headsM, pressuresM));
            }
        }

        return rows;
    }

    /// <summary>Interpolates short gaps in place, and returns the same array.</summary>
    private static double[] FillGaps(double[] timesS, double[] values)
    {
        int[] knownRows = [.. Enumerable.Range(0, values.Length).Where(row => double.IsFinite(values[row]))];
        foreach ((int before, int after) in knownRows.Zip(knownRows.Skip(1)))
        {
            double gapS = timesS[after] - timesS[before];
            if (gapS <= MaxInterpolatedGapS)
            {
                for (int row = before + 1; row < after; row++)
                {
                    values[row] = double.Lerp(values[before], values[after], (timesS[row] - timesS[before]) / gapS);
                }
            }
        }

        return values;
    }
}
