namespace EdgePump.Bursts.Events;

/// <summary>
/// Notices a station that falls silent while its pumps run. If it has lost its power, its pumps have stopped and sent a
/// wave like a burst's, and it cannot say so.
/// </summary>
internal sealed class PumpOutages
{
    /// <summary>The kind of the action that stands for such a silence. Its time is that of the last word.</summary>
    public const string Kind = "silence";

    /// <summary>A shorter silence is taken for lost messages.</summary>
    public const double SilentAfterS = 5;

    // By sensor: when its station was last heard, if its pumps ran then.
    private readonly SortedDictionary<string, double> _heardS = new(StringComparer.Ordinal);

    public void Hear(string sensor, double timeS, bool isPumping)
    {
        if (isPumping)
        {
            _heardS[sensor] = Math.Max(timeS, _heardS.GetValueOrDefault(sensor, timeS));
        }
        else
        {
            _heardS.Remove(sensor);
        }
    }

    /// <summary>Whether a pumping station has not been heard since this time, and may yet turn out silent.</summary>
    public bool AwaitsWordSince(double timeS) => _heardS.Values.Any(heardS => heardS < timeS);

    /// <summary>The silences that have now lasted long enough. Each is given once.</summary>
    public List<StationAction> TakeNew(double nowS)
    {
        List<StationAction> silences =
        [
            .. _heardS.Where(heard => nowS - heard.Value > SilentAfterS)
                .Select(heard => new StationAction(heard.Key, heard.Value, Kind)),
        ];
        silences.ForEach(silence => _heardS.Remove(silence.Sensor));
        return silences;
    }
}
