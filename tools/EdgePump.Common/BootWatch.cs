namespace EdgePump.Common;

/// <summary>
/// Remembers when each station's last message came before it rebooted. A board has no clock that runs through a power
/// cut. It learns from this time whether the cut was short enough to go straight back to its pressure, or whether it
/// must fill its main slowly. The class is thread-safe.
/// </summary>
public sealed class BootWatch
{
    /// <summary>Further stations are not remembered, and so fill their main after every cut.</summary>
    public const int MaxStations = 20_000;

    private readonly Dictionary<string, LastMessage> _stations = new(StringComparer.Ordinal);

    /// <summary>Notes a message that carries a station's boot number.</summary>
    /// <returns>When the last message of the station's previous boot came, in microseconds, or null.</returns>
    public long? Note(string station, long boot, long nowUs)
    {
        lock (_stations)
        {
            LastMessage? last = _stations.GetValueOrDefault(station);
            long? previousUs = last?.Boot == boot ? last.PreviousBootUs : last?.AtUs;
            if (last is not null || _stations.Count < MaxStations)
            {
                _stations[station] = new LastMessage(boot, nowUs, previousUs);
            }

            return previousUs;
        }
    }

    private sealed record LastMessage(long Boot, long AtUs, long? PreviousBootUs);
}
