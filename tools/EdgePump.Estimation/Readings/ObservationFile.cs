using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Estimation.Readings;

/// <summary>
/// Reads field measurements from a table of <c>time_s,kind,id,value</c>, and puts them on a network model's clock.
/// </summary>
public static class ObservationFile
{
    /// <summary>How long after the model's start a reading may be.</summary>
    public const int LongestSpanDays = 3660;

    private const int SecondsPerDay = 86_400;

    /// <summary>A bare number beyond this is Unix time, since no model runs for so long.</summary>
    private const double MinUnixTimeS = 5e8;

    /// <summary>Keeps a rounding error from taking the origin back by a whole second.</summary>
    private const double RoundingMarginS = 0.01;

    /// <summary>
    /// The readings in order of time. Rows without a value are left out, and the readings of one sensor in one second
    /// are averaged.
    /// </summary>
    /// <exception cref="InputException">The table cannot be used. The message names the line and the cause.</exception>
    public static IReadOnlyList<Moment> Read(string path, PipeNetwork network, TableReadOptions? options = null)
    {
        UserTable table = UserTable.Read(path, options).WithDefaultHeaders("time_s", "kind", "id", "value");
        TableColumn timeColumn = table.Column("time_s", "time", "timestamp", "datetime", "date");
        var parser = new ObservationParser(table, network);
        TimeValues times = timeColumn.Times();
        int[] rows = [.. Enumerable.Range(0, table.RowCount).Where(parser.HasValue)];
        if (rows.Length == 0)
        {
            throw table.Error("it has no readings.");
        }

        double firstS = rows.Min(row => times.Seconds[row]);
        bool isCalendarTime = times.AreTimestamps || firstS > MinUnixTimeS;
        double originS = isCalendarTime ? OriginS(firstS, network, options?.Zone ?? DateTimeZone.Utc) : 0;
        long ModelTimeS(int row)
        {
            double timeS = times.Seconds[row] - originS;
            return timeS is >= 0 and <= LongestSpanDays * SecondsPerDay
                ? (long)Math.Round(timeS)
                : throw timeColumn.Error(row, $"is not within {LongestSpanDays} days after the model's start.");
        }

        List<Moment> moments = [];
        foreach (IGrouping<long, int> sameTime in rows.GroupBy(ModelTimeS).OrderBy(group => group.Key))
        {
            Observation[] readings = AverageBySensor(sameTime.Select(parser.Parse));
            moments.Add(new Moment(sameTime.Key, readings) { FileTimeS = sameTime.Min(row => times.Seconds[row]) });
        }

        return moments;
    }

    /// <summary>
    /// The Unix time of the model's time zero: the last time, up to <paramref name="unixS"/>, at which the local clock
    /// showed the model's start time.
    /// </summary>
    public static double OriginS(double unixS, PipeNetwork network, DateTimeZone zone)
    {
        double sinceStartS = TimeZones.At(unixS, zone).TimeOfDay.TotalSeconds - network.Times.StartClockS;
        if (sinceStartS < 0)
        {
            sinceStartS += SecondsPerDay;
        }

        return Math.Floor(unixS - sinceStartS + RoundingMarginS);
    }

    private static Observation[] AverageBySensor(IEnumerable<Observation> readings) =>
    [
        .. readings
            .GroupBy(reading => reading.Sensor)
            .OrderBy(group => (group.Key.Quantity, group.Key.Index))
            .Select(group => new Observation(group.Key, group.Average(reading => reading.Value))),
    ];
}
