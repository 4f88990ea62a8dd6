using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Forecasting;
using EdgePump.Common;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Planning.Files;

/// <summary>A zone's demand in m3/h for each step of a horizon.</summary>
public delegate double[] Demand(Horizon horizon);

/// <summary>The ways that a system file gives a zone's demand.</summary>
internal static class Demands
{
    private const double DayS = 86400;
    private const double ShortestRowS = 60;
    private const double MostM3h = 1e7;

    /// <summary>
    /// Files are opened when a demand is first asked for, and again each time, so that a live plan sees new rows.
    /// </summary>
    public static Demand Read(TomlSection zone, DateTimeZone timeZone, TableReadOptions options, List<string> inputs)
    {
        TomlValue? listed = zone.Find("demand_m3h");
        string? file = zone.OptionalFilePath("demand_file");
        string? history = zone.OptionalFilePath("forecast_from");
        string id = zone.Text("id");
        string? column = zone.OptionalText("column");
        if (new object?[] { listed, file, history }.Count(source => source is not null) != 1)
        {
            throw zone.Error("id", "needs exactly one of demand_m3h, demand_file and forecast_from.");
        }

        inputs.AddRange(new[] { file, history }.OfType<string>());
        return listed is not null ? Listed(listed, timeZone)
            : file is not null ? horizon => FromFile(TimeSeriesTable.Read(file, options), id, column, timeZone, horizon)
            : horizon =>
                FromHistory(
                    TimeSeriesTable.Read(history!, options, needsCalendar: true), id, column, timeZone, horizon);
    }

    private static Demand Listed(TomlValue listed, DateTimeZone timeZone)
    {
        double[] flowsM3h =
        [
            .. (listed.IsList ? listed.AsList() : [listed]).Select(value => value.AsNumber(0, MostM3h)),
        ];
        Timeline day = flowsM3h.Length > 0
            ? EveryDay([.. flowsM3h.Select((_, place) => place * DayS / flowsM3h.Length)], flowsM3h)
            : throw listed.Error("is empty.");
        return horizon => Sample(day, horizon, timeS => SecondOfDay(timeS, timeZone));
    }

    private static double[] FromFile(
        TimeSeriesTable table,
        string id,
        string? column,
        DateTimeZone timeZone,
        Horizon horizon)
    {
        double[] flowsM3h = table.FlowsM3h(Pick(table, id, column));
        bool isOneDay = table.TimesS is [>= 0, _, ..] && table.TimesS[^1] <= DayS
            && table.TimesS[1] - table.TimesS[0] >= ShortestRowS;
        if (!table.HasTimestamps && !isOneDay)
        {
            throw table.Table.Error("the times must be dates, or the clock times of one day such as 06:00.");
        }

        double[] demandsM3h = table.HasTimestamps
            ? Sample(new Timeline(table.TimesS, flowsM3h), horizon, timeS => timeS)
            : Sample(EveryDay(table.TimesS, flowsM3h), horizon, timeS => SecondOfDay(timeS, timeZone));
        int step = Array.FindIndex(demandsM3h, demand => demand is not (>= 0 and <= MostM3h));
        return step < 0
            ? demandsM3h
            : throw table.Table.Error(
                $"there is no usable demand of zone '{id}' for "
                    + $"{TimeZones.Iso(horizon.TimeS(step), timeZone)}, which the plan covers.");
    }

    private static double[] FromHistory(
        TimeSeriesTable table,
        string id,
        string? column,
        DateTimeZone timeZone,
        Horizon horizon)
    {
        double[] flowsM3h = table.FlowsM3h(Pick(table, id, column));
        ZoneRecord known = new ZoneRecord([new MeterReadings(id, 1, table.TimesS, flowsM3h)], "m3/h").Before(
            horizon.StartS);
        if (!known.Meters[0].Values.Any(double.IsFinite))
        {
            throw table.Table.Error(
                $"no reading is from before {TimeZones.Iso(horizon.StartS, timeZone)}, "
                    + $"so zone '{id}' cannot be forecast.");
        }

        // The forecast's first step must begin no later than the plan's.
        FlowSeries history = known.InflowWithHindsight(known.FitGrid());
        long fromS = history.TimeAt(history.IndexAt(horizon.StartS + 1) - 1);
        IReadOnlyList<ForecastPoint> points =
            FlowForecast.Make(history, new DemandCalendar(timeZone), fromS, (horizon.EndS - fromS) / 3600.0);
        return Sample(
            new Timeline(points.Select(point => (double)point.TimeS), points.Select(point => Math.Max(0, point.Value))),
            horizon,
            timeS => timeS);
    }

    private static TableColumn Pick(TimeSeriesTable table, string id, string? column) => column is not null
        ? table.Table.Pick(column)
        : table.Table.Find(id, "demand") ?? (table.Columns is [var only] ? only : throw table.Table.Error(
            $"no column is called '{id}'. Say which holds the zone's demand with its 'column' key."));

    private static Timeline EveryDay(double[] timesS, double[] flowsM3h)
    {
        (double TimeS, double FlowM3h)[] day = [.. timesS.Zip(flowsM3h).Where(row => row.First < timesS[0] + DayS)];
        (double TimeS, double FlowM3h)[] days =
            [.. Enumerable.Range(-1, 4).SelectMany(k => day.Select(row => (row.TimeS + (k * DayS), row.FlowM3h)))];
        return new Timeline(days.Select(row => row.TimeS), days.Select(row => row.FlowM3h));
    }

    private static double SecondOfDay(long timeS, DateTimeZone timeZone) =>
        TimeZones.At(timeS, timeZone).TimeOfDay.TotalSeconds;

    private static double[] Sample(Timeline flows, Horizon horizon, Func<long, double> place) =>
        [.. Enumerable.Range(0, horizon.StepCount)
        .Select(step => place(horizon.TimeS(step))).Select(fromS => flows.SmoothMean(fromS, fromS + horizon.StepS))];
}
