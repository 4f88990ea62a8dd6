using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Forecasting;
using EdgePump.Bursts.Flow.Watching;
using EdgePump.Companion.Modules;
using EdgePump.Tables;

namespace EdgePump.Companion.FlowWatch;

/// <summary>
/// Runs leak detection on one zone's stored inflow. It trains an <see cref="InflowWatch"/> once there is enough
/// history, feeds it each new step, reports its alarms, and saves it for the next start. Once a day it also updates the
/// forecast and the night flow. Times are Unix seconds.
/// </summary>
internal sealed class ZoneMonitor(FlowZone zone, StoredInflow inflow, ZoneAlarms alarms, ModelStore models, ILogger log)
{
    private const long HistoryS = 126L * FlowSeries.DayS;
    private const int ShownS = 2 * FlowSeries.DayS;
    private const int MaxAlarmsShown = 20;
    private const int SaveIntervalS = 6 * FlowSeries.HourS;
    private const int NoDataAfterS = 3 * FlowSeries.HourS;

    // A stored minute is ready about two minutes late. One that is missing is waited for a while before it counts as a
    // gap.
    private const int StoreDelayS = 120;
    private const int GapAfterS = 900;

    private InflowWatch? _detector;
    private long? _startedS;
    private long _dailyUpdateS;
    private long _savedS;

    public ZoneStatus Status { get; private set; } = new(zone.Id, zone.Name, ZoneState.Learning);

    public async Task StepAsync(long nowS)
    {
        // The steps before untilS are complete in the store.
        int stepS = zone.Grid.StepS;
        long untilS = ((nowS - StoreDelayS) / stepS * stepS) + stepS;
        if (_startedS is null)
        {
            _detector = Load(untilS);
            _startedS = nowS;
        }

        bool isNewDay = MidnightBefore(untilS - stepS) != MidnightBefore(_dailyUpdateS - stepS);
        bool isTrainingDue = _detector is null && untilS - _dailyUpdateS >= FlowSeries.HourS;
        if (isNewDay || isTrainingDue)
        {
            await UpdateDailyAsync(untilS);
        }

        bool isStatusBehind = Status.Measured is not [.., var latest] || latest.TMs / 1000 < untilS - stepS;
        bool isDetectorBehind = _detector?.NextS < untilS;
        if (isStatusBehind || isDetectorBehind)
        {
            await ProcessNewStepsAsync(nowS, untilS);
        }
    }

    private InflowWatch? Load(long untilS)
    {
        if (models.Load(zone.ModelName, SavedWatch.Version) is not { } saved)
        {
            return null;
        }

        try
        {
            // A detector from the future was saved while the machine's clock was wrong, and would wait until then.
            InflowWatch detector = SavedWatch.FromJson(saved.Body, zone.Calendar, zone.Options);
            return untilS - detector.NextS is >= -FlowSeries.HourS and < HistoryS ? detector : null;
        }
        catch (InputException damage)
        {
            log.Warn($"Flow zone {zone.Id}: {damage.Message} Training anew.");
            return null;
        }
    }

    // Once a day: the first training, the forecast and the night flow.
    private async Task UpdateDailyAsync(long untilS)
    {
        FlowSeries past = await inflow.ReadPastAsync(untilS - HistoryS, untilS);
        if (_detector is null && past.DaysOfReadings >= NeededHistory.LeastDays)
        {
            long endOfReadingsS = past.TimeAt(Array.FindLastIndex(past.Values, double.IsFinite) + 1);
            _detector = InflowWatch.Train(past.Before(endOfReadingsS), zone.Calendar, zone.Options);
            double trainingDays = Math.Min(past.DaysOfReadings, zone.Options.TrainingDays);
            log.Note($"Flow zone {zone.Id}: trained on {trainingDays:0} days, and watching.");
        }

        long todayS = MidnightBefore(untilS - zone.Grid.StepS);
        long yesterdayS = MidnightBefore(todayS - 1);
        var night = NightFlow.Of(past, zone.Calendar);
        (ForecastSample[] yesterday, _) = Forecast(past, yesterdayS, todayS);
        (ForecastSample[] ahead, string? whyNoForecast) = Forecast(past, todayS, todayS + ShownS);
        string?[] notes = [ZoneNotes.OfImport(zone, untilS - HistoryS, untilS), whyNoForecast];
        _dailyUpdateS = untilS;
        Status = Status with
        {
            Notes = [.. notes.OfType<string>()],
            HistoryDays = past.DaysOfReadings,
            Forecast = [.. yesterday, .. ahead],
            Nights = [.. night.Nights.Select(each => new FlowSample(1000 * MidnightOf(each.Date), each.Flow))],
            NightFlowM3h = night.Recent,
            NightFlowChangePerWeekM3h = night.ChangePerWeek,
            NightTrend = night.Trend,
        };
    }

    private (ForecastSample[] Samples, string? WhyNone) Forecast(FlowSeries past, long fromS, long untilS)
    {
        try
        {
            IEnumerable<ForecastSample> samples = FlowForecast
                .Make(past, zone.Calendar, fromS, (double)(untilS - fromS) / FlowSeries.HourS)
                .Select(point => new ForecastSample(point.TimeS * 1000, point.Value, point.Low, point.High));
            return ([.. samples], null);
        }
        catch (InputException reason)
        {
            // While the zone is learning, its state already says that there is too little history.
            return ([], _detector is null ? null : $"There is no forecast: {reason.Message}");
        }
    }

    private async Task ProcessNewStepsAsync(long nowS, long untilS)
    {
        FlowSeries latest = await inflow.ReadLatestAsync(Math.Min(_detector?.NextS ?? untilS, untilS - ShownS), untilS);
        long lastReadingS = latest.TimeAt(Array.FindLastIndex(latest.Values, double.IsFinite));
        bool hasNoData = _detector is not null && nowS - lastReadingS > NoDataAfterS;
        long detectUntilS = Math.Max(lastReadingS + 1, nowS - GapAfterS);
        detectUntilS = Math.Min(detectUntilS, await FirstAwaitedStepAsync(latest, nowS));
        ZoneAlarm[] shown = _detector is null ? [] : await DetectAsync(_detector, latest.Before(detectUntilS));
        ZoneAlarm? open = shown.FirstOrDefault(alarm => alarm.State == AlarmState.Open);
        alarms.ClearAllBut(open);

        // After a start, the first reading takes a step and then its way through the store.
        if (!hasNoData || nowS - _startedS > zone.Grid.StepS + GapAfterS)
        {
            alarms.ReportMeters(hasNoData);
        }

        FlowSeries recent = latest.Between(untilS - ShownS, untilS);
        Status = Status with
        {
            State = StateOf(hasOpenAlarm: open is not null, hasNoData),
            TrainedTMs = _detector?.TrainedAtS * 1000,
            Measured = [.. recent.Values.Select((value, step) => new FlowSample(recent.TimeAt(step) * 1000, value))],
            Alarms = shown,
        };
        await SaveAsync(nowS);
    }

    /// <summary>
    /// The detector takes each step only once, so it stops before a gap that a station may yet fill from its own
    /// history. It goes on without that a while after the readings have returned.
    /// </summary>
    private async Task<long> FirstAwaitedStepAsync(FlowSeries latest, long nowS)
    {
        if (_detector is null || await inflow.ReadBackfilledUntilAsync() is not { } backfilledUntilS)
        {
            return long.MaxValue;
        }

        // A step's reading is the mean up to its time.
        long firstS = Math.Max(_detector.NextS, Math.Max(backfilledUntilS + 1, nowS - ShownS));
        int lastOldReading = Array.FindLastIndex(latest.Before(nowS - GapAfterS).Values, double.IsFinite);
        IEnumerable<long> awaitedS = latest.Values.Index()
            .Where(step => step.Index > lastOldReading && double.IsNaN(step.Item))
            .Select(step => latest.TimeAt(step.Index));
        return awaitedS.FirstOrDefault(timeS => timeS >= firstS, long.MaxValue);
    }

    private ZoneState StateOf(bool hasOpenAlarm, bool hasNoData)
    {
        if (_detector is null)
        {
            return ZoneState.Learning;
        }

        if (hasOpenAlarm)
        {
            return ZoneState.Alarm;
        }

        return hasNoData ? ZoneState.Blind : ZoneState.Normal;
    }

    /// <summary>Feeds the new steps to the detector, and returns its latest alarms, newest first.</summary>
    private async Task<ZoneAlarm[]> DetectAsync(InflowWatch detector, FlowSeries latest)
    {
        int ClosedCount() => detector.Alarms.Count(alarm => alarm.State != AlarmState.Open);

        int closedBefore = ClosedCount();
        int raisedBefore = detector.Alarms.Count;
        foreach (double flowM3h in latest.Between(detector.NextS, latest.EndS).Values)
        {
            detector.Add(flowM3h);
        }

        // The alarms are in the order of time, and those that were closed before have been reported already.
        List<ZoneAlarm> described = [];
        int first = Math.Max(0, Math.Min(closedBefore, detector.Alarms.Count - MaxAlarmsShown));
        for (int index = first; index < detector.Alarms.Count; index++)
        {
            described.Add(await alarms.DescribeAsync(detector.Alarms[index]));
            if (index >= closedBefore)
            {
                alarms.Report(described[^1]);
            }
        }

        // A new or ended alarm is saved at once, or a restart would report it again.
        if (detector.Alarms.Count > raisedBefore || ClosedCount() > closedBefore)
        {
            _savedS = 0;
        }

        return [.. described.TakeLast(MaxAlarmsShown).Reverse()];
    }

    // Saving seldom is enough: after a restart, the steps since then are read from the store again.
    private async Task SaveAsync(long nowS)
    {
        if (_detector is not null && nowS - _savedS >= SaveIntervalS)
        {
            await models.SaveAsync(zone.ModelName, SavedWatch.Version, SavedWatch.ToJson(_detector));
            _savedS = nowS;
        }
    }

    private long MidnightBefore(long timeS) =>
        MidnightOf(DateOnly.FromDateTime(TimeZones.At(timeS, zone.Calendar.Zone).DateTime));

    private long MidnightOf(DateOnly day) =>
        zone.Calendar.Zone.AtStartOfDay(NodaTime.LocalDate.FromDateOnly(day)).ToInstant().ToUnixTimeSeconds();
}
