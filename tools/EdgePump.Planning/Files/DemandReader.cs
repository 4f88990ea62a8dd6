using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Forecasting;
using EdgePump.Common;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Planning.Files;

/// <summary>Gives a zone's demand in m3/h for each step of a horizon.</summary>
public delegate double[] Demand(Horizon horizon);

/// <summary>
/// Reads a zone's demand from its <c>[[zone]]</c> table in a system file. That gives it in one of three ways: as a list
/// of one day's flows, as a table of flows, or as a log of past inflow from which the demand is forecast.
/// </summary>
/// <param name="columnName">The table's column, or null for the one that is named like the zone.</param>
internal sealed class DemandReader(string zoneId, string? columnName, DateTimeZone timeZone)
{
    private const double SecondsPerDay = 86400;
    private const double MaxFlowM3h = 1e7;

    /// <summary>
    /// Times of one day that are closer than this are more likely to be hour or row numbers than seconds.
    /// </summary>
    private const double MinRowSpacingS = 60;

    /// <summary>
    /// A table is read anew whenever the demand is asked for, so that a live plan sees its latest rows.
    /// </summary>
    /// <param name="inputPaths">Receives the path of the table, if the zone names one.</param>
    public static Demand Read(
        TomlSection zone,
        DateTimeZone timeZone,
        TableReadOptions options,
        List<string> inputPaths)
    {
        TomlValue? list = zone.Find("demand_m3h");
        string? tablePath = zone.OptionalFilePath("demand_file");
        string? historyPath = zone.OptionalFilePath("forecast_from");
        var reader = new DemandReader(zone.Text("id"), zone.OptionalText("column"), timeZone);
        switch (list, tablePath, historyPath)
        {
            case (not null, null, null):
                return reader.FromList(list);
            case (null, not null, null):
                inputPaths.Add(tablePath);
                return horizon => reader.FromTable(TimeSeriesTable.Read(tablePath, options), horizon);
            case (null, null, not null):
                inputPaths.Add(historyPath);
                return horizon =>
                    reader.Forecast(TimeSeriesTable.Read(historyPath, options, needsCalendar: true), horizon);
            default:
                throw zone.Error("id", "needs exactly one of demand_m3h, demand_file and forecast_from.");
        }
    }

    /// <summary>
    /// Repeats one day's flows from the day before to two days after, so that any step of a day is covered.
    /// </summary>
    private static Timeline RepeatDaily(double[] timesS, double[] flowsM3h)
    {
        int[] rows = [.. Enumerable.Range(0, timesS.Length).Where(row => timesS[row] < timesS[0] + SecondsPerDay)];
        IEnumerable<int> days = Enumerable.Range(-1, 4);
        return new Timeline(
            days.SelectMany(day => rows.Select(row => timesS[row] + (day * SecondsPerDay))),
            days.SelectMany(_ => rows.Select(row => flowsM3h[row])));
    }

    /// <summary>The mean flow in each step, from a timeline in Unix seconds.</summary>
    private static double[] MeansByDate(Timeline flows, Horizon horizon) => StepMeans(flows, horizon, unixS => unixS);

    private static double[] StepMeans(Timeline flows, Horizon horizon, Func<long, double> toTimelineS)
    {
        double[] meansM3h = new double[horizon.StepCount];
        for (int step = 0; step < meansM3h.Length; step++)
        {
            double fromS = toTimelineS(horizon.TimeS(step));
            meansM3h[step] = flows.SmoothMean(fromS, fromS + horizon.StepS);
        }

        return meansM3h;
    }

    /// <summary>The mean flow in each step, from a timeline in seconds since local midnight.</summary>
    private double[] MeansByTimeOfDay(Timeline flows, Horizon horizon) =>
        StepMeans(flows, horizon, unixS => TimeZones.At(unixS, timeZone).TimeOfDay.TotalSeconds);

    /// <summary>The value is one constant flow, or a day's flows at equal intervals from midnight.</summary>
    private Demand FromList(TomlValue value)
    {
        IEnumerable<TomlValue> items = value.IsList ? value.AsList() : [value];
        double[] flowsM3h = [.. items.Select(item => item.AsNumber(0, MaxFlowM3h))];
        if (flowsM3h.Length == 0)
        {
            throw value.Error("is empty.");
        }

        double[] timesS = [.. flowsM3h.Select((_, index) => index * SecondsPerDay / flowsM3h.Length)];
        Timeline day = RepeatDaily(timesS, flowsM3h);
        return horizon => MeansByTimeOfDay(day, horizon);
    }

    /// <summary>The table has either dates, or the clock times of one day that then repeats.</summary>
    private double[] FromTable(TimeSeriesTable table, Horizon horizon)
    {
        double[] flowsM3h = table.FlowsM3h(FlowColumn(table));
        double[] timesS = table.TimesS;
        bool isOneDay =
            timesS.Length >= 2
            && timesS[0] >= 0
            && timesS[^1] <= SecondsPerDay
            && timesS[1] - timesS[0] >= MinRowSpacingS;
        if (!table.HasTimestamps && !isOneDay)
        {
            throw table.Table.Error("the times must be dates, or the clock times of one day such as 06:00.");
        }

        double[] demandsM3h = table.HasTimestamps
            ? MeansByDate(new Timeline(timesS, flowsM3h), horizon)
            : MeansByTimeOfDay(RepeatDaily(timesS, flowsM3h), horizon);
        int unusableStep = Array.FindIndex(demandsM3h, demand => demand is not (>= 0 and <= MaxFlowM3h));
        if (unusableStep >= 0)
        {
            string time = TimeZones.Iso(horizon.TimeS(unusableStep), timeZone);
            throw table.Table.Error($"there is no usable demand of zone '{zoneId}' for {time}, which the plan covers.");
        }

        return demandsM3h;
    }

    /// <summary>Forecasts the demand from the rows of an inflow log that are earlier than the horizon.</summary>
    private double[] Forecast(TimeSeriesTable table, Horizon horizon)
    {
        var meter = new MeterReadings(zoneId, 1, table.TimesS, table.FlowsM3h(FlowColumn(table)));
        ZoneRecord past = new ZoneRecord([meter], "m3/h").Before(horizon.StartS);
        if (!past.Meters[0].Values.Any(double.IsFinite))
        {
            string start = TimeZones.Iso(horizon.StartS, timeZone);
            throw table.Table.Error($"no reading is from before {start}, so zone '{zoneId}' cannot be forecast.");
        }

        // The forecast's first step must begin no later than the plan's.
        FlowSeries history = past.InflowWithHindsight(past.FitGrid());
        long fromS = history.TimeAt(history.IndexAt(horizon.StartS + 1) - 1);
        double hours = (horizon.EndS - fromS) / 3600.0;
        IReadOnlyList<ForecastPoint> points = FlowForecast.Make(history, new DemandCalendar(timeZone), fromS, hours);
        var forecast = new Timeline(
            points.Select(point => (double)point.TimeS), points.Select(point => Math.Max(0, point.Value)));
        return MeansByDate(forecast, horizon);
    }

    private TableColumn FlowColumn(TimeSeriesTable table)
    {
        if (columnName is not null)
        {
            return table.Table.Pick(columnName);
        }

        if (table.Table.Find(zoneId, "demand") is { } named)
        {
            return named;
        }

        return table.Columns is [var only]
            ? only
            : throw table.Table.Error(
                $"no column is called '{zoneId}'. Say which holds the zone's demand with its 'column' key.");
    }
}
