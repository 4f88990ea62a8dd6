using System.Collections.Concurrent;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Alarms;

/// <summary>
/// Passes the alarms that stations raise themselves to the <see cref="AlarmManager"/>. An alarm event brings the exact
/// time and the cause. The list of active alarms in the telemetry corrects the picture when an event was lost, as in a
/// power cut.
/// </summary>
internal sealed class StationAlarms
{
    /// <summary>The <see cref="AlarmKey.Subject"/> of an alarm that a station raised itself.</summary>
    public const string Subject = "station";

    private const int MaxPerStation = 32;

    private static readonly string[] CriticalKinds =
    [
        "overpressure", "dry_run", "internal_fault", "state_lost", "settings_lost",
        "low_pressure", "high_pressure", "not_pumping", "pump_not_stopping",
    ];

    private readonly AlarmManager _alarms;
    private readonly ConcurrentDictionary<string, HashSet<string>> _active = new(StringComparer.Ordinal);

    public StationAlarms(AlarmManager alarms)
    {
        _alarms = alarms;
        foreach (Alarm alarm in alarms.Open)
        {
            if (alarm is { Subject: Subject, Station: { } station, Active: true })
            {
                ActiveAt(station).Add(alarm.Kind);
            }
        }
    }

    public void Add(StationEvent stationEvent)
    {
        if (stationEvent.Kind == "alarm" && stationEvent.Text("alarm") is { } name)
        {
            Set(
                stationEvent.Station, name, stationEvent.Flag("active") ?? true, stationEvent.Text("cause"),
                stationEvent.TMs);
        }
        else if (stationEvent.Kind == "outbox_overflow")
        {
            string message = $"{stationEvent.Number("lost")} events were lost: the outbox overflowed.";
            _alarms.Raise(
                new AlarmKey("events_lost", stationEvent.Station),
                AlarmSeverity.Warning,
                message,
                stationEvent.TMs,
                clearsOnAcknowledge: true);
        }
    }

    public void Add(string station, Telemetry telemetry)
    {
        // While events wait in the station's outbox, the list is ahead of them, and they will bring the true times.
        if (telemetry is not { Alarms: { } listed, Outbox: null or 0 })
        {
            return;
        }

        HashSet<string> active = ActiveAt(station);
        lock (active)
        {
            if (active.Count == 0 && listed.Count == 0)
            {
                return;
            }

            foreach (string cleared in active.Except(listed).ToList())
            {
                Set(station, cleared, isActive: false, cause: null, tMs: null);
            }

            foreach (string raised in listed.Except(active).ToList())
            {
                Set(station, raised, isActive: true, cause: null, tMs: null);
            }
        }
    }

    public void Forget(string station) => _active.TryRemove(station, out _);

    private HashSet<string> ActiveAt(string station) => _active.GetOrAdd(station, _ => []);

    private void Set(string station, string kind, bool isActive, string? cause, long? tMs)
    {
        var key = new AlarmKey(kind, station, Subject);
        HashSet<string> active = ActiveAt(station);
        lock (active)
        {
            if (!isActive)
            {
                active.Remove(kind);
                _alarms.Clear(key, tMs);
            }
            else if (Topics.IsValidId(kind) && active.Count < MaxPerStation)
            {
                active.Add(kind);
                string title = char.ToUpperInvariant(kind[0]) + kind[1..].Replace('_', ' ');
                string message = string.IsNullOrEmpty(cause) ? title : $"{title}: {cause.Replace('_', ' ')}";
                AlarmSeverity severity = CriticalKinds.Contains(kind) ? AlarmSeverity.Critical : AlarmSeverity.Warning;
                _alarms.Raise(key, severity, message, tMs);
            }
        }
    }
}
