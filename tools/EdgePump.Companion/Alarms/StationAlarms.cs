using System.Collections.Concurrent;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Alarms;

/// <summary>
/// Puts the stations' own alarms on the board. Events bring the exact time and the cause; telemetry's list of active
/// alarms corrects the board when an event was lost, as in a power cut.
/// </summary>
internal sealed class StationAlarms
{
    /// <summary>The <see cref="AlarmKey.Subject"/> of an alarm that a station raised itself.</summary>
    public const string Subject = "station";

    private const int MostPerStation = 32;

    private static readonly string[] Critical =
    [
        "overpressure", "dry_run", "internal_fault", "state_lost", "settings_lost",
        "low_pressure", "high_pressure", "not_pumping", "pump_not_stopping",
    ];

    private readonly AlarmManager _board;
    private readonly ConcurrentDictionary<string, HashSet<string>> _active = new(StringComparer.Ordinal);

    public StationAlarms(AlarmManager board)
    {
        _board = board;
        foreach (
            Alarm alarm in board.Open.Where(alarm => alarm is { Subject: Subject, Station: not null, Active: true }))
        {
            _active.GetOrAdd(alarm.Station!, _ => []).Add(alarm.Kind);
        }
    }

    public void Add(StationEvent happened)
    {
        if (happened.Kind == "alarm" && happened.Text("alarm") is { } name)
        {
            Set(happened.Station, name, happened.Flag("active") ?? true, happened.Text("cause"), happened.TMs);
        }
        else if (happened.Kind == "outbox_overflow")
        {
            string message = $"{happened.Number("lost")} events were lost: the outbox overflowed.";
            _board.Raise(
                new AlarmKey("events_lost", happened.Station),
                AlarmSeverity.Warning,
                message,
                happened.TMs,
                clearsOnAcknowledge: true);
        }
    }

    public void Add(string station, Telemetry telemetry)
    {
        // While events are still on their way, the list is ahead of them, and they will bring the true times.
        if (telemetry is not { Alarms: { } listed, Outbox: null or 0 })
        {
            return;
        }

        HashSet<string> active = _active.GetOrAdd(station, _ => []);
        lock (active)
        {
            if (active.Count + listed.Count > 0)
            {
                active.Except(listed).ToList().ForEach(name => Set(station, name, false, null, null));
                listed.Except(active).ToList().ForEach(name => Set(station, name, true, null, null));
            }
        }
    }

    public void Forget(string station) => _active.TryRemove(station, out _);

    private void Set(string station, string name, bool isActive, string? cause, long? tMs)
    {
        var key = new AlarmKey(name, station, Subject);
        HashSet<string> active = _active.GetOrAdd(station, _ => []);
        lock (active)
        {
            if (!isActive)
            {
                active.Remove(name);
                _board.Clear(key, tMs);
            }
            else if (Topics.IsValidId(name) && active.Count < MostPerStation)
            {
                active.Add(name);
                string title = char.ToUpperInvariant(name[0]) + name[1..].Replace('_', ' ');
                AlarmSeverity severity = Critical.Contains(name) ? AlarmSeverity.Critical : AlarmSeverity.Warning;
                _board.Raise(
                    key, severity, string.IsNullOrEmpty(cause) ? title : $"{title}: {cause.Replace('_', ' ')}", tMs);
            }
        }
    }
}
