using System.Collections.Concurrent;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Stations;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Fleet;

/// <summary>
/// Stores each revision of the settings that a station reports, and raises an alarm while a station that was
/// commissioned has a board that is blank, or that came with other settings.
/// </summary>
internal sealed class SettingsKeeper
{
    private const string BlankKind = "blank_board";
    private const string ForeignKind = "foreign_settings";

    private readonly ConcurrentDictionary<string, long?> _boots = new(StringComparer.Ordinal);
    private readonly ConcurrentDictionary<string, long?> _bootsOfLastConfig = new(StringComparer.Ordinal);
    private readonly ConcurrentDictionary<string, bool> _isWatched = new(StringComparer.Ordinal);
    private readonly ConcurrentDictionary<string, long> _uncheckedSinceTMs = new(StringComparer.Ordinal);
    private readonly Store _store;
    private readonly AlarmManager _alarms;
    private readonly TimeProvider _time;

    public SettingsKeeper(Store store, AlarmManager alarms, LastReports reports, IMessageBus bus, TimeProvider time)
    {
        _store = store;
        _alarms = alarms;
        _time = time;
        foreach (StationState station in reports.Stations)
        {
            _bootsOfLastConfig[station.Id] = station.Status?.Boot;
        }

        // Any number of revisions may have been made while the companion was away from the broker.
        bus.Connected += _isWatched.Clear;
    }

    /// <summary>A station sends its status before its settings. A will may come late, and so is passed over.</summary>
    public void Add(string station, StationStatus status)
    {
        if (status.Online)
        {
            _boots[station] = status.Boot;
        }
    }

    public void Add(string station, StationConfig config)
    {
        if (!SettingsSnapshots.CanStore(config))
        {
            return;
        }

        long nowMs = _time.NowMs();
        long? boot = _boots.GetValueOrDefault(station);
        long? lastBoot = _bootsOfLastConfig.GetValueOrDefault(station);
        bool isWatchedRestart = _isWatched.ContainsKey(station) && lastBoot is not null && lastBoot != boot;
        _bootsOfLastConfig[station] = boot;
        _isWatched[station] = true;
        if (lastBoot != boot)
        {
            _uncheckedSinceTMs.TryAdd(station, nowMs);
        }

        _store.Post(sql =>
            Judge(sql, station, SettingsSnapshots.Add(sql, station, config, boot, nowMs, isWatchedRestart)));
    }

    /// <summary>Once a restarted station has delivered all its events, they tell whether it is the old board.</summary>
    public void Add(string station, Telemetry telemetry)
    {
        if (telemetry.Outbox != 0 || !_uncheckedSinceTMs.TryRemove(station, out long sinceTMs))
        {
            return;
        }

        _store.Post(sql =>
        {
            if (SettingsSnapshots.SetApartUnexplained(sql, station, sinceTMs) is { } ofOtherBoard)
            {
                Judge(sql, station, ofOtherBoard);
            }
        });
    }

    // Turning station.commissioned off is a revision like any other, and does not start the revisions again.
    private void Judge(Sql sql, string station, SettingsSnapshot heard)
    {
        string? blank = null;
        string? foreign = null;
        if (SettingsSnapshots.LastGood(sql, station) is { } good && good.Series != heard.Series)
        {
            if (!SettingsSnapshots.IsCommissioned(heard.Config.Values))
            {
                blank = "The board is blank or has lost its settings, and runs no pump. "
                    + $"Restore revision {good.Number} with 'edgepump station replace {station}'.";
            }
            else if (!SettingsSnapshots.Agree(good.Config.Values, heard.Config.Values))
            {
                foreign = "The board started with other settings, and may run the pumps by them. "
                    + $"Restore revision {good.Number} with 'edgepump station replace {station} --overwrite'.";
            }
        }

        _alarms.RaiseOrClear(new AlarmKey(BlankKind, station), AlarmSeverity.Critical, blank);
        _alarms.RaiseOrClear(new AlarmKey(ForeignKind, station), AlarmSeverity.Critical, foreign);
    }
}
