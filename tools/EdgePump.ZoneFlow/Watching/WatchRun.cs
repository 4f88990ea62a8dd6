using EdgePump.Common;

namespace EdgePump.Bursts.Flow.Watching;

/// <summary>
/// The result of replaying a zone's recorded inflow through the flow watch, as it would have run live. The flow watch
/// is the detector that raises a leak alarm when the inflow stays above what is usual.
/// </summary>
/// <param name="TrainingDays">The days of readings that the first training had.</param>
/// <param name="Flow">The part of the inflow that was watched, which follows the training.</param>
/// <param name="Usual">The usual flow for the day type and time of day, at each of those steps.</param>
public sealed record WatchRun(
    InflowWatch Watch, double TrainingDays, FlowSeries Flow, FlowSeries Usual, NightFlow NightFlow)
{
    /// <summary>
    /// The alarms to report. They are the watch's own, delayed where needed so that none starts before the last reading
    /// that raised it.
    /// </summary>
    public IReadOnlyList<FlowAlarm> Alarms { get; private init; } = Watch.Alarms;

    /// <summary>Trains on the readings before <paramref name="trainUntilS"/>, and watches the rest.</summary>
    public static WatchRun Of(ZoneRecord zone, DemandCalendar calendar, double trainUntilS, WatchOptions options)
    {
        if (zone.LastS < trainUntilS)
        {
            throw new InputException(
                $"nothing to watch: the readings end at {Tables.TimeZones.Iso(zone.LastS, calendar.Zone)}.");
        }

        // The watch needs evenly spaced times, and may see only what was known at each of them.
        FlowGrid grid = zone.Before(trainUntilS).FitGrid().NoFinerThan(InflowWatch.ShortestStepS);
        FlowSeries inflow = zone.InflowAsItCame(grid, trainUntilS);
        InflowWatch watch = InflowWatch.Train(inflow.Before(trainUntilS), calendar, options);
        double trainingDays = inflow.Between(watch.History.StartS, trainUntilS).DaysOfReadings;
        FlowSeries watched = inflow.Between(trainUntilS, inflow.EndS);
        FlowSeries usual = Replay(watch, watched);

        // Night flow is a summary made afterwards, so it may use later readings to remove meter faults.
        NightFlow nightFlow = NightFlow.Of(zone.InflowWithHindsight(grid), calendar);
        return new WatchRun(watch, trainingDays, watched, usual, nightFlow)
        {
            Alarms = [.. watch.Alarms.Select(alarm => DelayToLastReading(alarm, zone, grid))],
        };
    }

    /// <summary>Gives the watch each flow in turn, and returns the flow that it took as usual at each step.</summary>
    private static FlowSeries Replay(InflowWatch watch, FlowSeries flow)
    {
        double[] usual = new double[flow.Count];
        for (int step = 0; step < flow.Count; step++)
        {
            usual[step] = watch.Add(flow.Values[step]);
        }

        return flow with { Values = usual };
    }

    // A reading taken at 12:00:20 is assigned to the step at 12:00. An alarm that it raises cannot precede 12:00:20.
    private static FlowAlarm DelayToLastReading(FlowAlarm alarm, ZoneRecord zone, FlowGrid grid)
    {
        bool IsAssignedByAlarmStart(double timeS) => grid.StepTimeOf(timeS) <= alarm.StartS;
        double lastReadS = zone.Meters.Max(meter => meter.TimesS.LastOrDefault(IsAssignedByAlarmStart));
        long startS = Math.Max(alarm.StartS, (long)Math.Ceiling(lastReadS));
        return alarm with { StartS = startS, EndS = Math.Max(alarm.EndS, startS) };
    }
}
