using System.Runtime.ExceptionServices;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.History;
using EdgePump.Companion.Located;
using EdgePump.Companion.Modules;

namespace EdgePump.Companion.FlowWatch;

/// <summary>Steps the <see cref="ZoneMonitor"/> of each flow zone once a minute.</summary>
internal sealed class FlowMonitorService(
    IReadOnlyList<FlowZone> zones,
    TelemetryHistory history,
    FleetState fleet,
    AlarmManager alarms,
    BurstLog bursts,
    ModelStore models,
    TimeProvider time,
    ILogger<FlowMonitorService> log) : PeriodicService(TimeSpan.FromMinutes(1), time, log)
{
    private readonly TimeProvider _time = time;
    private readonly SemaphoreSlim _stepLock = new(1);

    private readonly ZoneMonitor[] _monitors =
    [
        .. zones.Select(zone => new ZoneMonitor(
            zone, new StoredInflow(zone, history), new ZoneAlarms(zone, zones, alarms, bursts), models, log)),
    ];

    /// <summary>Each zone as of its last step, with notes on its stations as they are now.</summary>
    public IReadOnlyList<ZoneStatus> Zones => [.. zones.Zip(_monitors, (zone, each) => WithNotes(zone, each.Status))];

    public override async Task StepAsync(CancellationToken stopping)
    {
        await _stepLock.WaitAsync(stopping);
        try
        {
            ClearAlarmsOfRemovedZones();
            await StepEachAsync(stopping);
        }
        finally
        {
            _stepLock.Release();
        }
    }

    public override void Dispose()
    {
        _stepLock.Dispose();
        base.Dispose();
    }

    private ZoneStatus WithNotes(FlowZone zone, ZoneStatus status)
    {
        List<string> notes = [.. ZoneNotes.OfStations(zone, fleet)];
        if (status.State == ZoneState.Blind && notes.Count == 0)
        {
            notes.Add(ZoneNotes.OfWaiting(zone));
        }

        return status with { Notes = [.. notes, .. status.Notes] };
    }

    // One zone's failure must not keep the others from being checked.
    private async Task StepEachAsync(CancellationToken stopping)
    {
        ExceptionDispatchInfo? firstFailure = null;
        foreach (ZoneMonitor monitor in _monitors)
        {
            stopping.ThrowIfCancellationRequested();
            try
            {
                await monitor.StepAsync(_time.NowMs() / 1000);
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
        foreach (Alarm alarm in alarms.Open)
        {
            bool isZoneAlarm = alarm.Kind is ZoneAlarms.ExcessKind or ZoneAlarms.NoDataKind;
            if (isZoneAlarm && _monitors.All(monitor => monitor.Status.Id != ZoneAlarms.ZoneOf(alarm)))
            {
                alarms.Clear(alarm.Key);
            }
        }
    }
}
