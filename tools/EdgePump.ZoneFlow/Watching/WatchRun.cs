using EdgePump.Common;

namespace EdgePump.Bursts.Flow.Watching;

/// <summary>The result of replaying a zone's record through a flow watch, as it would have run live.</summary>
/// <param name="TrainingDays">The days of readings that the first training had.</param>
/// <param name="Flow">The part of the inflow that was watched, which follows the training.</param>
/// <param name="Usual">The profile model's flow for each of its steps.</param>
public sealed record WatchRun(
    InflowWatch Watch, double TrainingDays, FlowSeries Flow, FlowSeries Usual, NightFlow NightFlow)
{
    /// <summary>The watch's alarms, none of which starts before the last reading that raised it.</summary>
    public IReadOnlyList<FlowAlarm> Alarms { get; private init; } = Watch.Alarms;

    /// <summary>Trains on the readings before <paramref name="trainUntilS"/>, and watches the rest.</summary>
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
        double trainingDays = inflow.Between(watch.History.StartS, trainUntilS).DaysOfReadings;
        FlowSeries watched = inflow.Between(trainUntilS, inflow.EndS);
        FlowSeries usual = watched with { Values = Array.ConvertAll(watched.Values, watch.Add) };
        NightFlow nightFlow = NightFlow.Of(zone.InflowWithHindsight(grid), calendar);
        return new WatchRun(watch, trainingDays, watched, usual, nightFlow)
        {
            Alarms = [.. watch.Alarms.Select(alarm => DelayToLastReading(alarm, zone, grid))],
        };
    }

    // A logger that runs late takes its reading just after the step it counts to. The alarm cannot precede that.
    private static FlowAlarm DelayToLastReading(FlowAlarm alarm, ZoneRecord zone, FlowGrid grid)
    {
        bool CountsToAlarm(double timeS) => grid.StepTimeOf(timeS) <= alarm.StartS;
        double lastReadS = zone.Meters.Max(meter => meter.TimesS.LastOrDefault(CountsToAlarm));
        long startS = Math.Max(alarm.StartS, (long)Math.Ceiling(lastReadS));
        return alarm with { StartS = startS, EndS = Math.Max(alarm.EndS, startS) };
    }
}
