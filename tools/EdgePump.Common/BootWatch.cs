namespace EdgePump.Common;

/// <summary>
/// Remembers when each station was last heard before its present boot. A board cannot time its own power cut, and
/// learns from this whether the cut was short enough to go straight back to its pressure.
/// </summary>
public sealed class BootWatch
{
    /// <summary>Further stations are not remembered, and so fill their main after every cut.</summary>
    public const int MostStations = 20_000;

    private readonly Dictionary<string, Heard> _stations = new(StringComparer.Ordinal);

    /// <summary>Notes a message, and returns when the station's previous boot was last heard, or null.</summary>
    public long? Note(string station, long boot, long nowUs)
    {
        lock (_stations)
        {
            Heard? last = _stations.GetValueOrDefault(station);
            long? previousUs = last?.Boot == boot ? last.PreviousBootUs : last?.AtUs;
            if (last is not null || _stations.Count < MostStations)
            {
                _stations[station] = new Heard(boot, nowUs, previousUs);
            }

            return previousUs;
        }
    }

    private sealed record Heard(long Boot, long AtUs, long? PreviousBootUs);
}
