using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Forecasting;
using EdgePump.Bursts.Flow.Watching;
using EdgePump.Companion.Modules;
using EdgePump.Tables;

namespace EdgePump.Companion.FlowWatch;

/// <summary>
/// Watches one zone live: trains when there is enough history, feeds the watch each stored step, and saves it.
/// </summary>
internal sealed class ZoneMonitor(FlowZone zone, StoredInflow inflow, ZoneAlarms alarms, ModelStore models, ILogger log)
{
    private const long HistoryS = 126L * FlowSeries.DayS;
    private const int ShownS = 2 * FlowSeries.DayS;
    private const int AlarmsShown = 20;
    private const int BlindAfterS = 3 * FlowSeries.HourS;

    // A stored minute is ready about two minutes late. One that is missing is waited for a while before it counts as a
    // gap.
    private const int SettledAfterS = 120;
    private const int WaitedForS = 900;

    private InflowWatch? _watch;
    private long? _startedS;
    private long _reviewedS;
    private long _savedS;

    public ZoneStatus Status { get; private set; } = new(zone.Id, zone.Name, ZoneState.Learning);

    public async Task StepAsync(long nowS)
    {
        int stepS = zone.Grid.StepS;
        long untilS = ((nowS - SettledAfterS) / stepS * stepS) + stepS;
        if (_startedS is null)
        {
            _watch = Load(untilS);
            _startedS = nowS;
        }

        if (MidnightBefore(untilS - stepS) != MidnightBefore(_reviewedS - stepS)
            || (_watch is null && untilS - _reviewedS >= FlowSeries.HourS))
        {
            await ReviewAsync(untilS);
        }

        if (Status.Measured is not [.., var latest] || latest.TMs / 1000 < untilS - stepS || _watch?.NextS < untilS)
        {
            await FollowAsync(nowS, untilS);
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
            // One from the future was saved while the machine's clock was wrong, and would wait until then.
            InflowWatch watch = SavedWatch.FromJson(saved.Body, zone.Calendar, zone.Options);
            return untilS - watch.NextS is >= -FlowSeries.HourS and < HistoryS ? watch : null;
        }
        catch (InputException damage)
        {
            log.Warn($"Flow zone {zone.Id}: {damage.Message} Training anew.");
            return null;
        }
    }

    // Once a day: the first training, the forecast and the night flow.
    private async Task ReviewAsync(long untilS)
    {
        FlowSeries past = await inflow.ReadPastAsync(untilS - HistoryS, untilS);
        if (_watch is null && past.DaysOfReadings >= NeededHistory.LeastDays)
        {
            _watch = InflowWatch.Train(
                past.Before(past.TimeAt(Array.FindLastIndex(past.Values, double.IsFinite) + 1)),
                zone.Calendar,
                zone.Options);
            log.Note(
                $"Flow zone {zone.Id}: trained on "
                    + $"{Math.Min(past.DaysOfReadings, zone.Options.TrainingDays):0} days, and watching.");
        }

        long todayS = MidnightBefore(untilS - zone.Grid.StepS);
        long yesterdayS = MidnightBefore(todayS - 1);
        var night = NightFlow.Of(past, zone.Calendar);
        _reviewedS = untilS;
        Status = Status with
        {
            HistoryDays = past.DaysOfReadings,
            Forecast = [.. Forecast(past, yesterdayS, todayS), .. Forecast(past, todayS, todayS + ShownS)],
            Nights = [.. night.Nights.Select(each => new FlowSample(1000 * MidnightOf(each.Date), each.Flow))],
            NightFlowM3h = night.Recent,
            NightFlowChangePerWeekM3h = night.ChangePerWeek,
            NightTrend = night.Trend,
        };
    }

    private IEnumerable<ForecastSample> Forecast(FlowSeries past, long fromS, long untilS)
    {
        try
        {
            return FlowForecast.Make(past, zone.Calendar, fromS, (double)(untilS - fromS) / FlowSeries.HourS)
                .Select(point => new ForecastSample(point.TimeS * 1000, point.Value, point.Low, point.High));
        }
        catch (InputException)
        {
            // Too little history, which the page says itself.
            return [];
        }
    }

    private async Task FollowAsync(long nowS, long untilS)
    {
        FlowSeries latest = await inflow.ReadLatestAsync(Math.Min(_watch?.NextS ?? untilS, untilS - ShownS), untilS);
        long lastReadingS = latest.TimeAt(Array.FindLastIndex(latest.Values, double.IsFinite));
        bool isBlind = _watch is not null && nowS - lastReadingS > BlindAfterS;
        ZoneAlarm[] shown = _watch is null
            ? []
            : await JudgeAsync(_watch, latest.Before(Math.Max(lastReadingS + 1, nowS - WaitedForS)));
        ZoneAlarm? open = shown.FirstOrDefault(alarm => alarm.State == AlarmState.Open);
        alarms.ClearAllBut(open);

        // Just after a start, the first readings are still on their way through the store.
        if (!isBlind || nowS - _startedS > WaitedForS)
        {
            alarms.ReportMeters(isBlind);
        }

        FlowSeries recent = latest.Between(untilS - ShownS, untilS);
        Status = Status with
        {
            State = _watch is null ? ZoneState.Learning
                : open is not null ? ZoneState.Alarm
                : isBlind ? ZoneState.Blind
                : ZoneState.Normal,
            TrainedTMs = _watch?.TrainedAtS * 1000,
            Measured = [.. recent.Values.Select((value, step) => new FlowSample(recent.TimeAt(step) * 1000, value))],
            Alarms = shown,
        };
        await SaveAsync(nowS);
    }

    private async Task<ZoneAlarm[]> JudgeAsync(InflowWatch watch, FlowSeries latest)
    {
        int settled = watch.Alarms.Count(alarm => alarm.State != AlarmState.Open);
        int raised = watch.Alarms.Count;
        Array.ForEach(latest.Between(watch.NextS, latest.EndS).Values, value => watch.Add(value));
        List<ZoneAlarm> described = [];
        for (
            int index = Math.Max(0, Math.Min(settled, watch.Alarms.Count - AlarmsShown));
            index < watch.Alarms.Count;
            index++)
        {
            described.Add(await alarms.DescribeAsync(watch.Alarms[index]));
            if (index >= settled)
            {
                alarms.Report(described[^1]);
            }
        }

        // Saved at once, or a restart would raise the alarm again.
        if (watch.Alarms.Count > raised || watch.Alarms.Count(alarm => alarm.State != AlarmState.Open) > settled)
        {
            _savedS = 0;
        }

        return [.. described.TakeLast(AlarmsShown).Reverse()];
    }

    // Otherwise seldom: after a restart, the steps since then are read from the store again.
    private async Task SaveAsync(long nowS)
    {
        if (_watch is not null && nowS - _savedS >= 6 * FlowSeries.HourS)
        {
            await models.SaveAsync(zone.ModelName, SavedWatch.Version, SavedWatch.ToJson(_watch));
            _savedS = nowS;
        }
    }

    private long MidnightBefore(long timeS) =>
        MidnightOf(DateOnly.FromDateTime(TimeZones.At(timeS, zone.Calendar.Zone).DateTime));

    private long MidnightOf(DateOnly day) =>
        zone.Calendar.Zone.AtStartOfDay(NodaTime.LocalDate.FromDateOnly(day)).ToInstant().ToUnixTimeSeconds();
}
