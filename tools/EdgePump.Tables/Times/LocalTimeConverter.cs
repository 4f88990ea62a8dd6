using NodaTime;
using NodaTime.TimeZones;

namespace EdgePump.Tables.Times;

/// <summary>
/// Converts a column of local times into Unix seconds, across daylight saving changes. "Local seconds" count from 1970
/// on the local clock. In autumn an hour comes twice, and the order of the rows shows which is which. In spring an hour
/// is skipped, and a time within it is an error, or is left out of a series.
/// </summary>
internal static class LocalTimeConverter
{
    private const double HourS = 3600;

    public static LocalDateTime ToLocal(double localS) =>
        Instant.FromUnixTimeSeconds((long)Math.Floor(localS)).InUtc().LocalDateTime;

    /// <summary>
    /// Converts <paramref name="rows"/> in place. In a series, a time that the clocks skip becomes NaN.
    /// </summary>
    public static void ToUnix(TableColumn column, double[] seconds, int[] rows, bool isSeries)
    {
        double[] local = [.. seconds];
        int direction = rows.Zip(rows.Skip(1)).Sum(pair => Math.Sign(local[pair.Second] - local[pair.First]));
        bool isNewestFirst = direction < 0;
        if (isNewestFirst)
        {
            rows = [.. rows.Reverse()];
        }

        if (column.Table.Options.Zone is not { } zone)
        {
            WarnOfClockChange(column, local, rows);
            return;
        }

        List<int> skipped = [];
        List<(int Row, ZoneInterval Later)> repeated = [];
        foreach (int row in rows)
        {
            // The mapping counts how often the zone's clocks show this time.
            ZoneLocalMapping mapping = zone.MapLocal(ToLocal(local[row]));
            seconds[row] = mapping.Count == 0 ? double.NaN : local[row] - mapping.EarlyInterval.WallOffset.Seconds;
            if (mapping.Count == 0)
            {
                skipped.Add(row);
            }
            else if (mapping.Count == 2)
            {
                repeated.Add((row, mapping.LateInterval));
            }
        }

        ReportSkipped(column, [.. skipped], zone, isSeries);
        foreach (IGrouping<ZoneInterval, int> hour in repeated.GroupBy(each => each.Later, each => each.Row))
        {
            foreach (int row in RowsOfSecondOccurrence(column, [.. hour], local, isSeries))
            {
                seconds[row] = local[row] - hour.Key.WallOffset.Seconds;
            }
        }
    }

    /// <summary>
    /// Of the rows in a repeated hour, those after the clocks went back: usually where the times step back.
    /// </summary>
    private static int[] RowsOfSecondOccurrence(TableColumn column, int[] hour, double[] local, bool isSeries)
    {
        bool StepsBack(int at) => local[hour[at - 1]] - local[hour[at]] >= HourS / 4;
        int[] stepsBack = [.. Enumerable.Range(1, hour.Length - 1).Where(StepsBack)];
        if (stepsBack is [var back])
        {
            return hour[back..];
        }

        // Hourly rows, or rows sorted by their text, give each time twice running.
        int[] repeats = [.. hour.GroupBy(row => local[row]).SelectMany(same => same.Skip((same.Count() + 1) / 2))];
        bool spansTheHour = local.Min() < local[hour[0]] - HourS / 2 || local.Max() > local[hour[0]] + HourS;
        if ((isSeries || spansTheHour) && repeats.Length * 3 >= hour.Length)
        {
            return repeats;
        }

        column.Table.Warn(
            $"the clocks show the time of line {column.Table.Line(hour[0])} twice, and it is taken as the first. "
                + "If it is the second, give its offset with --file-timezone.");
        return [];
    }

    private static void ReportSkipped(TableColumn column, int[] skipped, DateTimeZone zone, bool isSeries)
    {
        const string Advice = "If the logger keeps one offset all year, give it with --file-timezone, such as +01:00.";
        if (skipped.Length == 0)
        {
            return;
        }

        if (!isSeries)
        {
            throw column.Error(skipped[0], $"is a time that the clocks of {zone.Id} skip. {Advice}");
        }

        column.Table.Warn($"{skipped.Length} of the rows, first line {column.Table.Line(skipped.Min())}, "
            + $"have times that the clocks of {zone.Id} skip, and are left out. {Advice}");
    }

    private static bool IsUsualTimeOfClockChange(LocalDateTime time) =>
        time is { DayOfWeek: IsoDayOfWeek.Sunday, Hour: <= 4, Month: 3 or 4 or 9 or 10 or 11 };

    // Without a zone, times are taken as UTC. An hour that is missing or comes twice shows that they are not.
    private static void WarnOfClockChange(TableColumn column, double[] local, int[] rows)
    {
        for (int at = 2; at < rows.Length; at++)
        {
            double stepS = local[rows[at - 1]] - local[rows[at - 2]];
            double jumpS = local[rows[at]] - local[rows[at - 1]] - stepS;
            bool jumpsAnHour = stepS is > 0 and <= HourS && Math.Abs(jumpS) == HourS;
            if (jumpsAnHour && IsUsualTimeOfClockChange(ToLocal(local[rows[at]])))
            {
                column.Table.Warn(
                    $"the clock changes by an hour at line {column.Table.Line(rows[at])}, as for daylight saving, "
                        + "but times are taken as UTC. Name the zone with --timezone.");
                return;
            }
        }
    }
}
