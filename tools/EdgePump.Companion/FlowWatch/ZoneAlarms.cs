using System.Globalization;
using EdgePump.Bursts;
using EdgePump.Bursts.Flow.Watching;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Located;
using EdgePump.Companion.Storage;
using EdgePump.Tables;

namespace EdgePump.Companion.FlowWatch;

/// <summary>
/// Keeps the alarm board in step with one zone's watch, and ties each excess to a located burst where there is one.
/// </summary>
internal sealed class ZoneAlarms(FlowZone zone, AlarmManager board, BurstLog bursts)
{
    public const string ExcessKind = "flow";
    public const string AcceptedKind = "flow_accepted";
    public const string BlindKind = "flow_meter";

    // The onset is an estimate, and a crack may open for a while before its flow shows.
    private const long BurstLeadMs = 3_600_000;
    private const long RewordEveryMs = 3_600_000;

    private ZoneAlarm? _lastWorded;

    /// <summary>
    /// Each excess has its own alarm, so that one that takes over from an acknowledged one is announced.
    /// </summary>
    public static string ZoneOf(Alarm alarm) => alarm.Subject?.Split(' ')[0] ?? "";

    public async Task<ZoneAlarm> DescribeAsync(FlowAlarm alarm)
    {
        long onsetMs = alarm.OnsetS * 1000;
        long raisedMs = alarm.StartS * 1000;
        List<Burst> near = await bursts.Table.PageAsync(
            new PageQuery { FromTMs = onsetMs - BurstLeadMs, ToTMs = raisedMs + 1 });
        Burst? burst = near.Where(each => each.Kind == PressureEventKind.Burst)
            .Where(each =>
                zone.Listeners.Count == 0 || each.Arrivals.Any(arrival => zone.Listeners.Contains(arrival.Station)))
            .MinBy(each => Math.Abs(each.TMs - onsetMs));
        return new ZoneAlarm(
            raisedMs, onsetMs, alarm.EndS * 1000, alarm.State, alarm.Model, alarm.Excess, alarm.Volume, burst?.Id);
    }

    public void Report(ZoneAlarm alarm)
    {
        // Every new wording is sent on to the webhook, so the figures of an open alarm are refreshed only now and then.
        if (
            alarm.State == AlarmState.Open
            && _lastWorded is { } last
            && (last.TMs, last.BurstId) == (alarm.TMs, alarm.BurstId)
            && alarm.EndTMs - last.EndTMs < RewordEveryMs)
        {
            return;
        }

        _lastWorded = alarm;
        board.Raise(KeyOf(alarm), AlarmSeverity.Critical, Message(alarm), alarm.TMs);
        if (alarm.State != AlarmState.Open)
        {
            board.Clear(KeyOf(alarm), alarm.EndTMs);
        }

        if (alarm.State == AlarmState.Accepted)
        {
            board.Raise(
                new AlarmKey(AcceptedKind, Subject: zone.Id),
                AlarmSeverity.Warning,
                $"{zone.Name} has taken {alarm.ExcessM3h:0.#} m³/h more for {zone.Options.AcceptAfterDays:0.#} days. "
                + "That now counts as normal, so that a further leak can be seen. The water may still be running.",
                clearsOnAcknowledge: true);
        }
    }

    public void ReportMeters(bool isBlind)
    {
        var key = new AlarmKey(BlindKind, Subject: zone.Id);
        if (isBlind)
        {
            board.Raise(key, AlarmSeverity.Warning,
                $"{zone.Name} is not being watched for leaks: a flow meter is silent, faulty or stuck.");
        }
        else
        {
            board.Clear(key);
        }
    }

    /// <summary>
    /// Clears the excesses of a watch that is gone, as after a change of meters: nothing else would end them.
    /// </summary>
    public void ClearAllBut(ZoneAlarm? open)
    {
        foreach (Alarm alarm in board.Open
            .Where(alarm => alarm.Kind == ExcessKind && ZoneOf(alarm) == zone.Id && alarm.TMs != open?.TMs))
        {
            board.Clear(alarm.Key);
        }
    }

    private AlarmKey KeyOf(ZoneAlarm alarm) =>
        new(ExcessKind, Subject: $"{zone.Id} {TimeZones.Iso(alarm.TMs / 1000.0, NodaTime.DateTimeZone.Utc)}");

    private string Message(ZoneAlarm alarm)
    {
        string onset = TimeZones
            .At(alarm.OnsetTMs / 1000.0, zone.Calendar.Zone)
            .ToString("yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture);
        return $"{zone.Name}: {alarm.ExcessM3h:0.#} m³/h more inflow than usual since {onset}, "
            + $"{alarm.VolumeM3:0} m³ in all. "
            + (alarm.BurstId is { } id ? $"It began with burst {id}." : "No burst was located at that time.");
    }
}
