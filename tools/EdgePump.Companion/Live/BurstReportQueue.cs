using System.Threading.Channels;
using EdgePump.Bursts;
using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Live;

/// <summary>
/// Turns the stations' messages into the reports that a <see cref="BurstWatch"/> takes: pressure drops, waveforms, pump
/// and valve movements, sensor faults, and whether each sensor could have detected a wave. Messages come on any thread
/// and are only queued, so that locating, which may take seconds, never holds up the broker. <see cref="Update"/> does
/// the work.
/// </summary>
internal sealed class BurstReportQueue
{
    private const int MaxWaiting = 100_000;
    private const double SilentAfterS = 5;

    private readonly BurstWatch _watch;
    private readonly TimeProvider _time;
    private readonly WaveformAssembler _waveforms = new();
    private readonly Channel<Action> _reports = Channel.CreateBounded<Action>(MaxWaiting);
    private readonly OrderedDictionary<(string Sensor, double TimeS), EventKey> _eventKeys = [];
    private readonly Dictionary<(string Station, string Sensor), SensorState> _sensors;

    public BurstReportQueue(BurstSite site, TimeProvider time)
    {
        _watch = new BurstWatch(site);
        _time = time;
        _sensors = site.Sensors.ToDictionary(
            sensor => SensorIds.Split(sensor.Id),
            sensor => new SensorState(sensor.Id));
    }

    public BurstSite Site => _watch.Site;

    public IReadOnlyList<string> Assumptions => _watch.Assumptions;

    private double NowS => _time.NowMs() / 1000.0;

    public void Add(StationEvent stationEvent)
    {
        if (stationEvent.TMs / 1000.0 is not { } timeS)
        {
            return;
        }

        switch (stationEvent.Kind)
        {
            case "pressure_drop"
                when Find(stationEvent.Station, stationEvent.Text("sensor") ?? SensorIds.End) is { } sensor:
                var drop = new Arrival(
                    sensor.Id,
                    timeS,
                    (stationEvent.Number("onset_uncertainty_ms") ?? 0) / 1000,
                    (stationEvent.ClockUncertaintyMs ?? 0) / 1000,
                    stationEvent.Number("drop_m") ?? double.NaN);
                Enqueue(() => AddDrop(stationEvent.Key, drop with { RiseBeforeM = sensor.Recent.RiseBeforeM(timeS) }));
                break;
            case "pump_start" or "pump_stop" or "valve_move" or "speed_move"
                when AnySensorAt(stationEvent.Station) is { } sensor:
                Enqueue(() => _watch.Add(new StationAction(sensor.Id, timeS, stationEvent.Kind)));
                break;
            case "step_test"
                when stationEvent.Text("phase") is { } phase and not "baseline"
                    && AnySensorAt(stationEvent.Station) is { } sensor:
                // A test may be aborted because of a burst, but its two steps are timed beforehand.
                bool isPlanned = phase != "aborted";
                Enqueue(() => _watch.Add(new StationAction(sensor.Id, timeS, "step_test") { IsPlanned = isPlanned }));
                break;
            case "pump_start" or "pump_stop":
                // A station without a sensor has no place, so the watch puts only small drops down to it.
                Enqueue(() => _watch.Add(new StationAction(stationEvent.Station, timeS, stationEvent.Kind)));
                break;
            case "alarm" when stationEvent.Flag("active") is true && FailedSensor(stationEvent) is { } sensor:
                Enqueue(() => _watch.AddFault(sensor.Id, timeS));
                break;
            case "detection_gap"
                when Find(stationEvent.Station, stationEvent.Text("sensor") ?? SensorIds.End) is { } sensor:
                double spanS = (stationEvent.Number("span_ms") ?? 0) / 1000;
                Enqueue(() => _watch.AddBlindTime(sensor.Id, timeS, timeS + spanS));
                break;
        }
    }

    public void Add(string station, WaveformPiece piece)
    {
        if (AnySensorAt(station) is not null)
        {
            Enqueue(() => AddIfComplete(_waveforms.Add(station, piece)));
        }
    }

    public void Add(string station, Telemetry telemetry)
    {
        // A sensor can report a wave only while its reading is good and its station knows the time.
        // An end pressure that comes from another station or the backup is not this sensor's.
        bool knowsTime = telemetry.TMs is not null;
        bool isDischargeGood = telemetry.DischargeQuality == "good";
        bool isEndGood = telemetry is { EndQuality: "good", EndSource: null or "local" };
        QueueListening(Find(station, SensorIds.Discharge), knowsTime && isDischargeGood);
        QueueListening(Find(station, SensorIds.End), knowsTime && isEndGood);
        if (telemetry.TMs / 1000.0 is not { } timeS)
        {
            return;
        }

        QueueReading(Find(station, SensorIds.Discharge), timeS, isDischargeGood ? telemetry.DischargeM : null);
        QueueReading(Find(station, SensorIds.End), timeS, isEndGood ? telemetry.EndM : null);
        if (Find(station, SensorIds.Discharge) is { } outlet)
        {
            Enqueue(() => _watch.SetPumping(outlet.Id, timeS, telemetry.Pumps > 0));
        }
    }

    /// <summary>
    /// Processes the queued reports, and returns the pressure events that are new or revised. Call it from one thread
    /// at a time.
    /// </summary>
    public IReadOnlyList<PressureEvent> Update()
    {
        // Reports that arrive meanwhile wait for the next call, so that this one ends.
        int waiting = _reports.Reader.Count;
        for (int done = 0; done < waiting && _reports.Reader.TryRead(out Action? report); done++)
        {
            report();
        }

        double nowS = NowS;
        foreach (SensorState sensor in _sensors.Values)
        {
            if (sensor.IsListening && nowS - sensor.HeardS > SilentAfterS)
            {
                SetListening(sensor, sensor.HeardS, isListening: false);
            }
        }

        return _watch.Update(nowS);
    }

    /// <summary>The station event that reported an arrival. Call it from the thread that updates.</summary>
    public EventKey? KeyOf(Arrival drop) =>
        _eventKeys.TryGetValue((drop.Sensor, drop.TimeS), out EventKey key) ? key : null;

    private SensorState? Find(string station, string sensor) => _sensors.GetValueOrDefault((station, sensor));

    private SensorState? AnySensorAt(string station) =>
        Find(station, SensorIds.Discharge) ?? Find(station, SensorIds.End);

    private SensorState? FailedSensor(StationEvent alarm) => alarm.Text("alarm") switch
    {
        "discharge_sensor" => Find(alarm.Station, SensorIds.Discharge),
        "end_sensor" => Find(alarm.Station, SensorIds.End),
        _ => null,
    };

    private void Enqueue(Action report) => _reports.Writer.TryWrite(report);

    private void QueueListening(SensorState? sensor, bool isListening)
    {
        if (sensor is not null)
        {
            double nowS = NowS;
            Enqueue(() => SetListening(sensor, nowS, isListening));
        }
    }

    private void QueueReading(SensorState? sensor, double timeS, double? pressureM)
    {
        if (sensor is not null && pressureM is { } goodM)
        {
            Enqueue(() => sensor.Recent.Add(timeS, goodM));
        }
    }

    private void SetListening(SensorState sensor, double timeS, bool isListening)
    {
        sensor.HeardS = timeS;
        sensor.IsListening = isListening;
        _watch.SetListening(sensor.Id, timeS, isListening);
    }

    private void AddDrop(EventKey key, Arrival drop)
    {
        bool isAccepted = _watch.Add(drop);
        if (isAccepted)
        {
            _eventKeys.TryAdd((drop.Sensor, drop.TimeS), key);
        }

        if (_eventKeys.Count > BurstWatch.MostReportsKept)
        {
            _eventKeys.RemoveAt(0);
        }

        AddIfComplete(_waveforms.Add(key, drop));
    }

    private void AddIfComplete(Waveform? waveform)
    {
        if (waveform is not null)
        {
            _watch.Add(waveform);
        }
    }

    private sealed class SensorState(string id)
    {
        public string Id => id;

        public RecentPressures Recent { get; } = new();

        /// <summary>When its station's last telemetry came, in Unix seconds.</summary>
        public double HeardS { get; set; }

        /// <summary>Whether it would have detected a pressure wave, so that its silence counts as evidence.</summary>
        public bool IsListening { get; set; }
    }
}
