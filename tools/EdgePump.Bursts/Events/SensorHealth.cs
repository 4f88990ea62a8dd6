namespace EdgePump.Bursts.Events;

/// <summary>
/// When each sensor was listening, and when it failed. A sensor nobody has reported on is not known to listen.
/// </summary>
internal sealed class SensorHealth
{
    // A failing wire pulls the reading down just before the station calls it a fault.
    private const double BeforeFaultS = 5;
    private const double AfterFaultS = 2;
    private const int MostKept = 10_000;

    private readonly Dictionary<string, SortedList<double, bool>> _changes = [];
    private readonly List<(string Sensor, double TimeS)> _faults = [];

    /// <summary>False when it says nothing new.</summary>
    public bool SetListening(string sensor, double timeS, bool isListening)
    {
        if (!_changes.TryGetValue(sensor, out SortedList<double, bool>? changes))
        {
            _changes[sensor] = changes = [];
        }

        if (changes.Count > 0 && changes.Keys[^1] <= timeS && changes.Values[^1] == isListening)
        {
            return false;
        }

        changes[timeS] = isListening;
        if (changes.Count > MostKept)
        {
            changes.RemoveAt(0);
        }

        return true;
    }

    public void AddFault(string sensor, double timeS)
    {
        _faults.Add((sensor, timeS));
        _faults.RemoveRange(0, Math.Max(0, _faults.Count - MostKept));
        SetListening(sensor, timeS, isListening: false);
    }

    public bool IsFaulty(Arrival edge) =>
        _faults.Exists(fault =>
            fault.Sensor == edge.Sensor && fault.TimeS - edge.TimeS is <= BeforeFaultS and >= -AfterFaultS);

    public IEnumerable<string> ListeningThroughout(double fromS, double toS) => _changes
        .Where(sensor => sensor.Value.LastOrDefault(change => change.Key <= fromS).Value
            && !sensor.Value.Any(change => change.Key > fromS && change.Key <= toS && !change.Value))
        .Select(sensor => sensor.Key);
}
