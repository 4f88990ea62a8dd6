using EdgePump.Bursts;
using EdgePump.Companion.History;
using EdgePump.Companion.Live;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Located;

/// <summary>
/// Locates bursts in real time: five times a second it has the queued reports processed, and passes the results to the
/// <see cref="BurstLog"/>. It does nothing on a site whose sensors have no positions.
/// </summary>
internal sealed class BurstLocationService : PeriodicService
{
    /// <summary>How far back a start reads the store, so that a burst during a restart is still located.</summary>
    public static readonly TimeSpan ReplayPeriod = TimeSpan.FromHours(1);

    private readonly BurstReportQueue? _reports;
    private readonly BurstLog _bursts;
    private readonly ILogger _log;
    private bool _isWarmedUp;

    public BurstLocationService(
        CoreServices core,
        BurstLog bursts,
        EventLog events,
        TimeProvider time,
        ILogger<BurstLocationService> log)
        : base(TimeSpan.FromMilliseconds(200), time, log)
    {
        _reports = core.Bursts;
        _bursts = bursts;
        _log = log;
        if (_reports is not null)
        {
            Replay(events, _reports, time.NowMs() - (long)ReplayPeriod.TotalMilliseconds);
        }
    }

    /// <summary>Every new or revised pressure event, including those that are not bursts.</summary>
    public event Action<PressureEvent>? Changed;

    /// <summary>
    /// The sensors' positions and the service area, with what was assumed filled in. Null when nothing is located.
    /// </summary>
    public BurstSite? Site => _reports?.Site;

    public override Task StepAsync(CancellationToken stopping)
    {
        if (_reports is null)
        {
            return Task.CompletedTask;
        }

        if (!_isWarmedUp)
        {
            _isWarmedUp = true;
            LocatorWarmUp.Run();
        }

        foreach (PressureEvent pressureEvent in _reports.Update())
        {
            _bursts.Record(pressureEvent, _reports);
            if (pressureEvent.Kind is PressureEventKind.Burst or PressureEventKind.Unconfirmed)
            {
                string firstSensor = pressureEvent.Arrivals[0].Sensor;
                _log.Note($"{pressureEvent.Kind} first seen at {firstSensor}: {pressureEvent.Explanation}");
            }

            Changed?.Invoke(pressureEvent);
        }

        return Task.CompletedTask;
    }

    private static void Replay(EventLog events, BurstReportQueue reports, long fromTMs)
    {
        foreach (StationEvent stored in events.Since(fromTMs))
        {
            reports.Add(stored);
            if (stored.Kind == "pressure_drop")
            {
                events.WaveformPieces(stored.Key).ForEach(piece => reports.Add(stored.Station, piece));
            }
        }
    }
}
