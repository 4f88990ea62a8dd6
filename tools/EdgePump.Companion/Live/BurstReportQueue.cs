using System.Threading.Channels;
using EdgePump.Bursts;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Live;

/// <summary>
/// Feeds the stations' reports to a <see cref="BurstWatch"/>. They come on any thread and only queue up, so that
/// locating, which may take seconds, never holds up the broker. <see cref="Update"/> does the work.
/// </summary>
internal sealed class BurstReportQueue
{
    private const int MostWaiting = 100_000;
    private const double SilentAfterS = 5;

    private readonly BurstWatch _watch;
    private readonly TimeProvider _time;
    private readonly WaveformAssembler _waveforms = new();
    private readonly Channel<Action> _reports = Channel.CreateBounded<Action>(MostWaiting);
    private readonly OrderedDictionary<(string Sensor, double TimeS), EventKey> _keys = [];
    private readonly Dictionary<(string Station, string Sensor), Listener> _sensors;

    public BurstReportQueue(BurstSite site, TimeProvider time)
    {
        _watch = new BurstWatch(site);
        _time = time;
        _sensors = site.Sensors.ToDictionary(sensor => SensorIds.Split(sensor.Id), sensor => new Listener(sensor.Id));
    }

    public BurstSite Site => _watch.Site;

    public IReadOnlyList<string> Assumptions => _watch.Assumptions;

    private double NowS => _time.NowMs() / 1000.0;

    public void Add(StationEvent happened)
    {
        if (happened.TMs / 1000.0 is not { } timeS)
        {
            return;
        }

        switch (happened.Kind)
        {
            case "pressure_drop" when Find(happened.Station, happened.Text("sensor") ?? SensorIds.End) is { } sensor:
                var drop = new Arrival(
                    sensor.Id,
                    timeS,
                    (happened.Number("onset_uncertainty_ms") ?? 0) / 1000,
                    (happened.ClockUncertaintyMs ?? 0) / 1000,
                    happened.Number("drop_m") ?? double.NaN);
                Queue(() => AddDrop(happened.Key, drop));
                break;
            case "pump_start"
            or "pump_stop"
            or "valve_move"
            or "speed_move" when AtStation(happened.Station) is { } sensor:
                Queue(() => _watch.Add(new StationAction(sensor.Id, timeS, happened.Kind)));
                break;
            case "alarm" when happened.Flag("active") is true && FailedSensor(happened) is { } sensor:
                Queue(() => _watch.AddFault(sensor.Id, timeS));
                break;
        }
    }

    public void Add(string station, WaveformPiece piece)
    {
        if (AtStation(station) is not null)
        {
            Queue(() => AddWhole(_waveforms.Add(station, piece)));
        }
    }

    public void Add(string station, Telemetry telemetry)
    {
        // An end pressure that comes from another station or the backup is not this sensor's.
        bool knowsTime = telemetry.TMs is not null;
        Hear(Find(station, SensorIds.Discharge), knowsTime && telemetry.DischargeQuality == "good");
        Hear(
            Find(station, SensorIds.End),
            knowsTime && telemetry is { EndQuality: "good", EndSource: null or "local" });
    }

    /// <summary>The events that are new or revised since the last call. One thread at a time.</summary>
    public IReadOnlyList<PressureEvent> Update()
    {
        for (int waiting = _reports.Reader.Count; waiting > 0 && _reports.Reader.TryRead(out Action? report); waiting--)
        {
            report();
        }

        double nowS = NowS;
        foreach (
            Listener sensor in _sensors.Values.Where(sensor =>
                sensor.IsListening && nowS - sensor.HeardS > SilentAfterS))
        {
            SetListening(sensor, sensor.HeardS, false);
        }

        return _watch.Update(nowS);
    }

    /// <summary>The event behind an arrival. For the thread that updates.</summary>
    public EventKey? KeyOf(Arrival drop) => _keys.TryGetValue((drop.Sensor, drop.TimeS), out EventKey key) ? key : null;

    private Listener? Find(string station, string sensor) => _sensors.GetValueOrDefault((station, sensor));

    private Listener? AtStation(string station) => Find(station, SensorIds.Discharge) ?? Find(station, SensorIds.End);

    private Listener? FailedSensor(StationEvent alarm) => alarm.Text("alarm") switch
    {
        "discharge_sensor" => Find(alarm.Station, SensorIds.Discharge),
        "end_sensor" => Find(alarm.Station, SensorIds.End),
        _ => null,
    };

    private void Queue(Action report) => _reports.Writer.TryWrite(report);

    private void Hear(Listener? sensor, bool isListening)
    {
        if (sensor is not null)
        {
            double nowS = NowS;
            Queue(() => SetListening(sensor, nowS, isListening));
        }
    }

    private void SetListening(Listener sensor, double timeS, bool isListening)
    {
        sensor.HeardS = timeS;
        sensor.IsListening = isListening;
        _watch.SetListening(sensor.Id, timeS, isListening);
    }

    private void AddDrop(EventKey key, Arrival drop)
    {
        if (
            _watch.Add(drop)
            && _keys.TryAdd((drop.Sensor, drop.TimeS), key)
            && _keys.Count > BurstWatch.MostReportsKept)
        {
            _keys.RemoveAt(0);
        }

        AddWhole(_waveforms.Add(key, drop));
    }

    private void AddWhole(Waveform? waveform)
    {
        if (waveform is not null)
        {
            _watch.Add(waveform);
        }
    }

    private sealed class Listener(string id)
    {
        public string Id => id;

        public double HeardS { get; set; }

        public bool IsListening { get; set; }
    }
}
