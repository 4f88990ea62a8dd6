using EdgePump.Common;

namespace EdgePump.Bursts.Flow.Watching;

/// <summary>A record watched from one time to its end, as it would have been live.</summary>
/// <param name="Flow">The watched part.</param>
/// <param name="Usual">The profile model's flow for each of its steps.</param>
public sealed record WatchRun(
    InflowWatch Watch,
    double TrainingDays,
    FlowSeries Flow,
    FlowSeries Usual,
    NightFlow NightFlow)
{
    /// <summary>The watch's alarms, none of which starts before the last reading that raised it.</summary>
    public IReadOnlyList<FlowAlarm> Alarms { get; private init; } = Watch.Alarms;

    public static WatchRun Of(ZoneRecord zone, DemandCalendar calendar, double trainUntilS, WatchOptions options)
    {
        if (zone.LastS < trainUntilS)
        {
            throw new InputException(
                $"nothing to watch: the readings end at {Tables.TimeZones.Iso(zone.LastS, calendar.Zone)}.");
        }

        FlowGrid grid = zone.Before(trainUntilS).FitGrid().NoFinerThan(InflowWatch.ShortestStepS);
        FlowSeries inflow = zone.InflowAsItCame(grid, trainUntilS);
        InflowWatch watch = InflowWatch.Train(inflow.Before(trainUntilS), calendar, options);
        double trainingDays = inflow.Between(watch.Record.StartS, trainUntilS).DaysOfReadings;
        FlowSeries watched = inflow.Between(trainUntilS, inflow.EndS);
        FlowSeries usual = watched with { Values = Array.ConvertAll(watched.Values, watch.Add) };
        return new WatchRun(watch, trainingDays, watched, usual, NightFlow.Of(zone.InflowWithHindsight(grid), calendar))
        {
            Alarms = [.. watch.Alarms.Select(alarm => AfterItsReadings(alarm, zone, grid))],
        };
    }

    private static FlowAlarm AfterItsReadings(FlowAlarm alarm, ZoneRecord zone, FlowGrid grid)
    {
        double lastReadS = zone.Meters.Max(meter =>
            meter.TimesS.LastOrDefault(time => grid.StepTimeOf(time) <= alarm.StartS));
        long startS = Math.Max(alarm.StartS, (long)Math.Ceiling(lastReadS));
        return alarm with { StartS = startS, EndS = Math.Max(alarm.EndS, startS) };
    }
}
