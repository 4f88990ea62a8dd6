using EdgePump.Companion.Fleet;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Stations;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Alarms;

/// <summary>
/// Raises the alarms that no station can raise itself: a station is silent or its clock is inaccurate, the broker or
/// the store has failed, or the server certificate is about to expire.
/// </summary>
internal sealed class SiteHealthMonitor(
    Site site, FleetState fleet, AlarmManager alarms, IMessageBus bus, Store store, NetworkEndpoints endpoints,
    TimeProvider time, ILogger<SiteHealthMonitor> log)
    : PeriodicService(TimeSpan.FromSeconds(1), time, log)
{
    private static readonly TimeSpan CertificateNotice = TimeSpan.FromDays(60);

    // After a power cut, the database may simply take longer to start than the companion.
    private const long StorePatienceMs = TimeSpan.MillisecondsPerMinute;

    private readonly TimeProvider _time = time;
    private readonly HashSet<string> _stationsWithBurstSensors =
        [.. site.Bursts?.Sensors.Select(sensor => SensorIds.Split(sensor.Id).Station) ?? []];
    private readonly Dictionary<string, long> _clockPoorSinceMs = [];
    private readonly long _startedMs = time.NowMs();
    private long _linkChangedMs = time.NowMs();
    private bool _wasConnected;

    /// <summary>How long a lost link or an inaccurate clock must last before it is an alarm.</summary>
    /// <remarks>The alarm is dated at the start of that time, so that the history shows the whole outage.</remarks>
    private long AlarmDelayMs => (long)site.Alarms.OfflineAfter.TotalMilliseconds;

    public override Task StepAsync(CancellationToken stopping)
    {
        long nowMs = _time.NowMs();
        bool isConnected = bus.IsConnected;

        // When the clock is set back, a delay that has begun starts again, and does not wait for the clock.
        if (isConnected != _wasConnected || _linkChangedMs > nowMs)
        {
            _wasConnected = isConnected;
            _linkChangedMs = nowMs;
        }

        CheckStore(nowMs);
        alarms.RaiseOrClear(new AlarmKey("certificate"), AlarmSeverity.Warning, CertificateProblem());
        alarms.RaiseOrClear(new AlarmKey("broker_unsteady"), AlarmSeverity.Critical, UnsteadyLinkProblem());
        if (isConnected)
        {
            alarms.Clear(new AlarmKey("broker"));
            foreach (StationState station in fleet.Stations)
            {
                CheckLink(station, nowMs);
                CheckClock(station, nowMs);
            }
        }
        else if (nowMs - _linkChangedMs >= AlarmDelayMs)
        {
            // One alarm, rather than one for each station behind it.
            alarms.Raise(
                new AlarmKey("broker"),
                AlarmSeverity.Critical,
                "The broker cannot be reached, so no station's data arrives.",
                _linkChangedMs);
        }

        return Task.CompletedTask;
    }

    private void CheckStore(long nowMs)
    {
        var key = new AlarmKey("store");
        bool mayBeStarting = store.IsAbsent
            && nowMs - _startedMs is >= 0 and < StorePatienceMs
            && alarms.FindOpen(key) is not { Severity: AlarmSeverity.Critical };
        alarms.RaiseOrClear(key, mayBeStarting ? AlarmSeverity.Info : AlarmSeverity.Critical, store.Problem);
    }

    private string? UnsteadyLinkProblem() => bus is MqttBus { IsUnsteady: true }
        ? $"The link to the broker keeps breaking. Is a second companion serving site {site.Id} on it?"
        : null;

    private string? CertificateProblem()
    {
        DateTime? expiry = endpoints.Certificate?.NotAfter.ToUniversalTime();
        bool expiresSoon = expiry < _time.GetUtcNow().UtcDateTime + CertificateNotice;
        return expiresSoon
            ? $"Stations cannot connect after {expiry:yyyy-MM-dd}, when the server certificate expires. "
                + "Renew it, and restart."
            : null;
    }

    private void CheckLink(StationState station, long nowMs)
    {
        var key = new AlarmKey("offline", station.Id);
        long silentSinceMs = Math.Max(station.SilentSinceTMs ?? 0, _linkChangedMs);
        if (station.Link == StationLink.Online)
        {
            alarms.Clear(key);
        }
        else if (nowMs - silentSinceMs >= AlarmDelayMs)
        {
            bool onlyMeasures = (station.Telemetry?.Mode ?? station.Config?.Text("control.mode")) == "sensor";
            string outlook = onlyMeasures ? "It only measures." : "If it has power, it keeps the pressure by itself.";
            alarms.Raise(key, AlarmSeverity.Warning, $"The station is not reporting. {outlook}", silentSinceMs);
        }
    }

    private void CheckClock(StationState station, long nowMs)
    {
        if (station.Link != StationLink.Online || !_stationsWithBurstSensors.Contains(station.Id))
        {
            return;
        }

        var key = new AlarmKey("clock", station.Id);
        if (station.Telemetry?.ClockUncertaintyMs <= site.Alarms.ClockUncertaintyMs)
        {
            _clockPoorSinceMs.Remove(station.Id);
            alarms.Clear(key);
        }
        else if (!_clockPoorSinceMs.TryGetValue(station.Id, out long sinceMs) || sinceMs > nowMs)
        {
            _clockPoorSinceMs[station.Id] = nowMs;
        }
        else if (nowMs - sinceMs >= AlarmDelayMs)
        {
            alarms.Raise(
                key,
                AlarmSeverity.Warning,
                $"Its clock is not within {site.Alarms.ClockUncertaintyMs} ms, so bursts are located less accurately.",
                sinceMs);
        }
    }
}
