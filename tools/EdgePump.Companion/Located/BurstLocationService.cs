using EdgePump.Bursts;
using EdgePump.Companion.History;
using EdgePump.Companion.Live;
using EdgePump.Companion.Modules;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Located;

/// <summary>Runs burst location in real time.</summary>
internal sealed class BurstLocationService : PeriodicService
{
    /// <summary>How far back a start reads the store, so that a burst during a restart is still located.</summary>
    public static readonly TimeSpan Replayed = TimeSpan.FromHours(1);

    private readonly BurstReportQueue? _service;
    private readonly BurstLog _bursts;
    private readonly ILogger _log;
    private bool _isRehearsed;

    public BurstLocationService(
        CoreServices core,
        BurstLog bursts,
        EventLog events,
        TimeProvider time,
        ILogger<BurstLocationService> log)
        : base(TimeSpan.FromMilliseconds(200), time, log)
    {
        _service = core.Bursts;
        _bursts = bursts;
        _log = log;
        foreach (
            StationEvent stored in _service is null ? [] : events.Since(time.NowMs() - (long)Replayed.TotalMilliseconds)
        )
        {
            _service!.Add(stored);
            if (stored.Kind == "pressure_drop")
            {
                events.WaveformPieces(stored.Key).ForEach(piece => _service.Add(stored.Station, piece));
            }
        }
    }

    /// <summary>Every new or revised pressure event, also those that are no burst.</summary>
    public event Action<PressureEvent>? Changed;

    /// <summary>
    /// The sensors' places and the service area, with what was assumed filled in. Null when nothing is located.
    /// </summary>
    public BurstSite? Site => _service?.Site;

    public override Task StepAsync(CancellationToken stopping)
    {
        if (_service is not null && !_isRehearsed)
        {
            _isRehearsed = true;
            LocatorWarmUp.Run();
        }

        foreach (PressureEvent happened in _service?.Update() ?? [])
        {
            _bursts.Record(happened, _service!);
            if (happened.Kind is PressureEventKind.Burst or PressureEventKind.Unconfirmed)
            {
                _log.Note($"{happened.Kind} first seen at {happened.Arrivals[0].Sensor}: {happened.Explanation}");
            }

            Changed?.Invoke(happened);
        }

        return Task.CompletedTask;
    }
}
