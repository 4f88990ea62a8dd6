using EdgePump.Companion.Fleet;
using EdgePump.Companion.Hosting;
using EdgePump.Companion.Messaging;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Stations;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Alarms;

/// <summary>
/// Raises the alarms that no station can raise itself: it has gone silent, its clock is poor, the broker or the store
/// has failed.
/// </summary>
internal sealed class SiteHealthMonitor(
    Site site, FleetState fleet, AlarmManager board, IMessageBus bus, Store store, NetworkEndpoints endpoints,
    TimeProvider time, ILogger<SiteHealthMonitor> log)
    : PeriodicService(TimeSpan.FromSeconds(1), time, log)
{
    private static readonly TimeSpan CertificateNotice = TimeSpan.FromDays(60);

    private readonly TimeProvider _time = time;
    private readonly HashSet<string> _withSensors =
        [.. site.Bursts?.Sensors.Select(sensor => SensorIds.Split(sensor.Id).Station) ?? []];
    private readonly Dictionary<string, long> _clockPoorSinceMs = [];
    private long _linkChangedMs = time.NowMs();
    private bool _wasConnected;

    private long PatienceMs => (long)site.Alarms.OfflineAfter.TotalMilliseconds;

    public override Task StepAsync(CancellationToken stopping)
    {
        long nowMs = _time.NowMs();
        bool isConnected = bus.IsConnected;
        _linkChangedMs = isConnected == _wasConnected ? _linkChangedMs : nowMs;
        _wasConnected = isConnected;
        Set(new AlarmKey("store"), AlarmSeverity.Critical, store.Problem);
        Set(new AlarmKey("certificate"), AlarmSeverity.Warning, CertificateProblem());
        Set(new AlarmKey("broker_unsteady"), AlarmSeverity.Critical, UnsteadyLinkProblem());
        if (isConnected)
        {
            board.Clear(new AlarmKey("broker"));
            foreach (StationState station in fleet.Stations)
            {
                CheckLink(station, nowMs);
                CheckClock(station, nowMs);
            }
        }
        else if (nowMs - _linkChangedMs >= PatienceMs)
        {
            // One alarm, rather than one for each station behind it.
            board.Raise(
                new AlarmKey("broker"),
                AlarmSeverity.Critical,
                "The broker cannot be reached, so no station is heard.");
        }

        return Task.CompletedTask;
    }

    private string? UnsteadyLinkProblem() => bus is MqttBus { IsUnsteady: true }
        ? $"The link to the broker keeps breaking. Is a second companion serving site {site.Id} on it?"
        : null;

    private string? CertificateProblem() =>
        endpoints.Certificate?.NotAfter.ToUniversalTime() is { } expiry
        && expiry < _time.GetUtcNow().UtcDateTime + CertificateNotice
            ? $"Stations cannot connect after {expiry:yyyy-MM-dd}, when the server certificate expires. "
                + $"Renew it, and restart."
            : null;

    private void CheckLink(StationState station, long nowMs)
    {
        var key = new AlarmKey("offline", station.Id);
        if (station.Link == StationLink.Online)
        {
            board.Clear(key);
        }
        else if (nowMs - Math.Max(station.HeardTMs ?? 0, _linkChangedMs) >= PatienceMs)
        {
            board.Raise(
                key,
                AlarmSeverity.Warning,
                "The station is not heard. If it has power, it keeps the pressure by itself.");
        }
    }

    private void CheckClock(StationState station, long nowMs)
    {
        if (station.Link != StationLink.Online || !_withSensors.Contains(station.Id))
        {
            return;
        }

        var key = new AlarmKey("clock", station.Id);
        if (station.Telemetry?.ClockUncertaintyMs <= site.Alarms.ClockUncertaintyMs)
        {
            _clockPoorSinceMs.Remove(station.Id);
            board.Clear(key);
        }
        else if (!_clockPoorSinceMs.TryAdd(station.Id, nowMs) && nowMs - _clockPoorSinceMs[station.Id] >= PatienceMs)
        {
            board.Raise(
                key,
                AlarmSeverity.Warning,
                $"Its clock is not within {site.Alarms.ClockUncertaintyMs} ms, which blurs burst location.");
        }
    }

    private void Set(AlarmKey key, AlarmSeverity severity, string? problem)
    {
        if (problem is null)
        {
            board.Clear(key);
        }
        else
        {
            board.Raise(key, severity, problem);
        }
    }
}
