using EdgePump.Companion.Fleet;
using EdgePump.Companion.Sites;
using EdgePump.Companion.Stations;
using EdgePump.Estimation.Readings;

namespace EdgePump.Companion.NetworkEstimate;

/// <summary>
/// Averages each sensor's good telemetry over a step, which removes the pressure transients that a steady model cannot
/// follow. A mean across a pump's start or stop fits no steady state, so the step begins again once that has settled.
/// </summary>
internal sealed class TelemetryAverager
{
    // Pumps that keep switching delay a step by no more than this.
    private const long LongestDelayMs = 10 * TimeSpan.MillisecondsPerMinute;

    private readonly EstimateSettings _settings;
    private readonly ILookup<string, LiveSensor> _sensors;
    private readonly Lock _lock = new();
    private readonly TimeProvider _time;
    private readonly Dictionary<LiveSensor, long> _silentFromTMs;
    private readonly Dictionary<LiveSensor, bool> _isRunning = [];
    private Dictionary<LiveSensor, (double Sum, int Count)> _sums = [];
    private long _settledTMs;
    private long _takenTMs;

    public TelemetryAverager(EstimateSettings settings, FleetState fleet, Site site, TimeProvider time)
    {
        // After a start, the stations first have to connect.
        long firstDueTMs = time.NowMs() + (long)site.Alarms.OfflineAfter.TotalMilliseconds;
        _silentFromTMs = settings.Sensors.Distinct().ToDictionary(sensor => sensor, _ => firstDueTMs);
        _settings = settings;
        _takenTMs = time.NowMs();
        _time = time;
        _sensors = settings.Sensors.ToLookup(sensor => sensor.Station);
        fleet.TelemetryReceived += Add;
    }

    /// <summary>
    /// The means since the last call. A sensor that gave nothing good is left out. Null until every station has had
    /// time to report after a pump's start or stop.
    /// </summary>
    public Dictionary<LiveSensor, Observation>? Take()
    {
        lock (_lock)
        {
            // The second test is for a clock that was set back.
            long nowMs = _time.NowMs();
            if (nowMs < _settledTMs + StationState.StaleAfterMs && nowMs >= _takenTMs)
            {
                return null;
            }

            _takenTMs = nowMs;
            _settledTMs = 0;
            Dictionary<LiveSensor, (double Sum, int Count)> sums = _sums;
            _sums = [];
            return sums.ToDictionary(
                each => each.Key,
                each => new Observation(each.Key.Sensor, each.Value.Sum / each.Value.Count));
        }
    }

    /// <summary>Whether the sensor's next good reading is overdue.</summary>
    public bool IsSilent(LiveSensor sensor)
    {
        lock (_lock)
        {
            return _time.NowMs() > _silentFromTMs[sensor];
        }
    }

    private void Add(string station, Telemetry telemetry)
    {
        lock (_lock)
        {
            long nowMs = _time.NowMs();
            foreach (LiveSensor sensor in _sensors[station])
            {
                if (sensor.Read(telemetry) is { } value)
                {
                    Add(sensor, value, nowMs);
                }
            }
        }
    }

    private void Add(LiveSensor sensor, double value, long nowMs)
    {
        _silentFromTMs[sensor] = nowMs + StationState.StaleAfterMs;
        if (sensor.Signal == StationSignal.Pumps)
        {
            NotePumpState(sensor, LiveSensor.IsRunning(value), nowMs);
        }

        if (nowMs >= _settledTMs)
        {
            (double sum, int count) = _sums.GetValueOrDefault(sensor);
            _sums[sensor] = (sum + value, count + 1);
        }
    }

    private void NotePumpState(LiveSensor pump, bool isRunning, long nowMs)
    {
        long settledTMs = nowMs + (1000L * _settings.SettleS);
        bool mayDelay = settledTMs <= _takenTMs + (1000L * _settings.StepS) + LongestDelayMs;
        if (_isRunning.GetValueOrDefault(pump, isRunning) != isRunning && mayDelay)
        {
            _sums.Clear();
            _settledTMs = settledTMs;
        }

        _isRunning[pump] = isRunning;
    }
}
