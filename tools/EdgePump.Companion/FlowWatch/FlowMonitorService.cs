using System.Runtime.ExceptionServices;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.History;
using EdgePump.Companion.Located;
using EdgePump.Companion.Modules;

namespace EdgePump.Companion.FlowWatch;

/// <summary>Watches the inflow of each of the site's zones.</summary>
internal sealed class FlowMonitorService(
    IReadOnlyList<FlowZone> zones,
    TelemetryHistory history,
    AlarmManager board,
    BurstLog bursts,
    ModelStore models,
    TimeProvider time,
    ILogger<FlowMonitorService> log) : PeriodicService(TimeSpan.FromMinutes(1), time, log)
{
    private readonly TimeProvider _time = time;
    private readonly SemaphoreSlim _oneStep = new(1);

    private readonly ZoneMonitor[] _watchers =
    [
        .. zones.Select(zone => new ZoneMonitor(
            zone, new StoredInflow(zone, history), new ZoneAlarms(zone, board, bursts), models, log)),
    ];

    public IReadOnlyList<ZoneStatus> Zones => Array.ConvertAll(_watchers, watcher => watcher.Status);

    public override async Task StepAsync(CancellationToken stopping)
    {
        await _oneStep.WaitAsync(stopping);
        try
        {
            ClearAlarmsOfRemovedZones();
            await StepEachAsync(stopping);
        }
        finally
        {
            _oneStep.Release();
        }
    }

    public override void Dispose()
    {
        _oneStep.Dispose();
        base.Dispose();
    }

    // One zone's trouble must not leave the others unwatched.
    private async Task StepEachAsync(CancellationToken stopping)
    {
        ExceptionDispatchInfo? firstFailure = null;
        foreach (ZoneMonitor watcher in _watchers)
        {
            stopping.ThrowIfCancellationRequested();
            try
            {
                await watcher.StepAsync(_time.NowMs() / 1000);
            }
            catch (Exception failure)
            {
                firstFailure ??= ExceptionDispatchInfo.Capture(failure);
            }
        }

        firstFailure?.Throw();
    }

    private void ClearAlarmsOfRemovedZones()
    {
        foreach (Alarm alarm in board.Open.Where(alarm => alarm.Kind is ZoneAlarms.ExcessKind or ZoneAlarms.BlindKind
            && _watchers.All(watcher => watcher.Status.Id != ZoneAlarms.ZoneOf(alarm))))
        {
            board.Clear(alarm.Key);
        }
    }
}
