using System.Globalization;
using EdgePump.Bursts;
using EdgePump.Bursts.Flow.Watching;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Located;
using EdgePump.Companion.Storage;
using EdgePump.Tables;

namespace EdgePump.Companion.FlowWatch;

/// <summary>
/// Raises and clears the alarms of one flow zone: for an excess inflow, for an excess that has lasted so long that it
/// now counts as normal, and for missing meter data. It links each excess to a located burst where there is one.
/// </summary>
/// <param name="allZones">The site's zones, which include this one.</param>
internal sealed class ZoneAlarms(FlowZone zone, IEnumerable<FlowZone> allZones, AlarmManager alarms, BurstLog bursts)
{
    public const string ExcessKind = "flow";
    public const string AcceptedKind = "flow_accepted";
    public const string NoDataKind = "flow_meter";

    // The onset is an estimate, and a crack may open for a while before its flow shows.
    private const long BurstLeadMs = TimeSpan.MillisecondsPerHour;
    private const long UpdateIntervalMs = TimeSpan.MillisecondsPerHour;

    private ZoneAlarm? _lastReported;

    /// <summary>
    /// The zone's id, which is the first word of the subject. An excess adds its time to the subject, so that one that
    /// follows an acknowledged excess is a new alarm.
    /// </summary>
    public static string ZoneOf(Alarm alarm) => alarm.Subject?.Split(' ')[0] ?? "";

    /// <summary>Converts the detector's alarm, and finds the burst that is nearest in time to its onset.</summary>
    public async Task<ZoneAlarm> DescribeAsync(FlowAlarm alarm)
    {
        long onsetMs = alarm.OnsetS * 1000;
        long raisedMs = alarm.StartS * 1000;

        // The onset is the start of the first step with an excess. A burst after that step did not begin it.
        long firstStepEndMs = onsetMs + (zone.Grid.StepS * 1000L);
        List<Burst> near = await bursts.Table.PageAsync(
            new PageQuery { FromTMs = onsetMs - BurstLeadMs, ToTMs = firstStepEndMs + 1 });
        Burst? burst = near.Where(MayBeInZone).MinBy(each => Math.Abs(each.TMs - onsetMs));
        return new ZoneAlarm(
            raisedMs, onsetMs, alarm.EndS * 1000, alarm.State, alarm.Model, alarm.Excess, alarm.Volume, burst?.Id);
    }

    public void Report(ZoneAlarm alarm)
    {
        // Every change of the message goes to the webhook, so an open alarm's figures are updated only once an hour.
        if (alarm.State == AlarmState.Open && WasReportedRecently(alarm))
        {
            return;
        }

        _lastReported = alarm;
        alarms.Raise(KeyOf(alarm), AlarmSeverity.Critical, Message(alarm), alarm.TMs);
        if (alarm.State != AlarmState.Open)
        {
            alarms.Clear(KeyOf(alarm), alarm.EndTMs);
        }

        if (alarm.State == AlarmState.Accepted)
        {
            alarms.Raise(
                new AlarmKey(AcceptedKind, Subject: zone.Id),
                AlarmSeverity.Warning,
                $"{zone.Name} has taken {alarm.ExcessM3h:0.#} m³/h more for {zone.Options.AcceptAfterDays:0.#} days. "
                + "That now counts as normal, so that a further leak can be seen. The water may still be running.",
                clearsOnAcknowledge: true);
        }
    }

    public void ReportMeters(bool hasNoData)
    {
        string problem = $"{zone.Name} is not being watched for leaks: a flow meter is silent, faulty or stuck.";
        alarms.RaiseOrClear(
            new AlarmKey(NoDataKind, Subject: zone.Id), AlarmSeverity.Warning, hasNoData ? problem : null);
    }

    /// <summary>
    /// Clears every excess alarm of the zone except the open one. After a change of meters the old detector is gone,
    /// and nothing else would end its alarms.
    /// </summary>
    public void ClearAllBut(ZoneAlarm? open)
    {
        foreach (Alarm alarm in alarms.Open)
        {
            if (alarm.Kind == ExcessKind && ZoneOf(alarm) == zone.Id && alarm.TMs != open?.TMs)
            {
                alarms.Clear(alarm.Key);
            }
        }
    }

    private bool MayBeInZone(Burst burst) =>
        burst.Kind == PressureEventKind.Burst
        && (zone.Listeners.Count == 0 || (burst.Arrivals.Any(IsOwn) && !IsInOtherZone(burst)));

    // A wave also reaches the zones around its own, but later and weaker.
    private bool IsInOtherZone(Burst burst) =>
        IsOfOtherZone(burst.Arrivals.MinBy(arrival => arrival.TMs)!)
        && IsOfOtherZone(burst.Arrivals.MaxBy(arrival => arrival.DropM ?? 0)!);

    private bool IsOwn(BurstArrival arrival) => zone.Listeners.Contains(arrival.Station);

    private bool IsOfOtherZone(BurstArrival arrival) =>
        !IsOwn(arrival) && allZones.Any(other => other.Listeners.Contains(arrival.Station));

    private bool WasReportedRecently(ZoneAlarm alarm) =>
        _lastReported is { } last
        && last.TMs == alarm.TMs
        && last.BurstId == alarm.BurstId
        && alarm.EndTMs - last.EndTMs < UpdateIntervalMs;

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
