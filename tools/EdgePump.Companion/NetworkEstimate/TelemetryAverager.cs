using EdgePump.Companion.Fleet;
using EdgePump.Companion.Stations;
using EdgePump.Estimation.Readings;

namespace EdgePump.Companion.NetworkEstimate;

/// <summary>
/// Averages each sensor's good telemetry over a step, which removes the pressure transients that a steady model cannot
/// follow.
/// </summary>
internal sealed class TelemetryAverager
{
    private readonly ILookup<string, LiveSensor> _sensors;
    private readonly Lock _lock = new();
    private Dictionary<LiveSensor, (double Sum, int Count)> _sums = [];

    public TelemetryAverager(EstimateSettings settings, FleetState fleet)
    {
        _sensors = settings.Sensors.ToLookup(sensor => sensor.Station);
        fleet.TelemetryReceived += Add;
    }

    /// <summary>The means since the last call. A sensor that gave nothing good is left out.</summary>
    public Dictionary<LiveSensor, Observation> Take()
    {
        lock (_lock)
        {
            Dictionary<LiveSensor, (double Sum, int Count)> sums = _sums;
            _sums = [];
            return sums.ToDictionary(
                each => each.Key,
                each => new Observation(each.Key.Sensor, each.Value.Sum / each.Value.Count));
        }
    }

    private void Add(string station, Telemetry telemetry)
    {
        lock (_lock)
        {
            foreach (LiveSensor sensor in _sensors[station])
            {
                if (sensor.Read(telemetry) is { } value)
                {
                    (double sum, int count) = _sums.GetValueOrDefault(sensor);
                    _sums[sensor] = (sum + value, count + 1);
                }
            }
        }
    }
}
