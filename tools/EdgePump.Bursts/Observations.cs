namespace EdgePump.Bursts;

/// <summary>The onset of a pressure drop at one sensor: the time at which a wave arrived there.</summary>
/// <param name="TimeS">All times given to one watch are seconds on one scale, such as Unix time.</param>
/// <param name="OnsetUncertaintyS">One standard deviation of the onset, as it was read from the samples.</param>
/// <param name="ClockUncertaintyS">The most by which the sensor's clock may be wrong.</param>
/// <param name="DropM">How far the pressure fell; NaN if that is not known.</param>
public sealed record Arrival(
    string Sensor, double TimeS, double OnsetUncertaintyS = 0, double ClockUncertaintyS = 0, double DropM = double.NaN)
{
    /// <summary>
    /// How far the pressure stood, just before the drop, above its lowest level of the last minute; NaN if that is not
    /// known. A drop that is not much larger only takes back that rise.
    /// </summary>
    public double RiseBeforeM { get; init; } = double.NaN;

    /// <summary>The standard deviation of the time from both causes. The clock's error is taken as uniform.</summary>
    internal double DeviationS =>
        Math.Sqrt((OnsetUncertaintyS * OnsetUncertaintyS) + (ClockUncertaintyS * ClockUncertaintyS / 3));

    internal bool IsValid => double.IsFinite(TimeS + DeviationS) && OnsetUncertaintyS >= 0 && ClockUncertaintyS >= 0;
}

/// <summary>One sensor's pressure samples around an event, or over a whole log, in rising order of time.</summary>
/// <param name="ClockUncertaintyS">The most by which the sensor's clock may be wrong.</param>
public sealed record Waveform(
    string Sensor, IReadOnlyList<double> TimesS, IReadOnlyList<double> PressuresM, double ClockUncertaintyS = 0)
{
    private const int IntervalsSampled = 200;

    /// <summary>The median interval between samples, which gaps do not change.</summary>
    internal double PeriodS
    {
        get
        {
            int stride = Math.Max(1, TimesS.Count / IntervalsSampled);
            IEnumerable<int> samples = Enumerable.Range(0, (TimesS.Count - 1) / stride).Select(each => each * stride);
            double[] intervalsS = [.. samples.Select(sample => TimesS[sample + 1] - TimesS[sample]).Order()];
            return intervalsS[intervalsS.Length / 2];
        }
    }

    internal bool IsValid =>
        TimesS.Count >= 2
        && TimesS.Count == PressuresM.Count
        && TimesS.Concat(PressuresM).Append(ClockUncertaintyS).All(double.IsFinite)
        && TimesS.Zip(TimesS.Skip(1)).All(pair => pair.First < pair.Second);

    internal bool Covers(double timeS) => TimesS[0] < timeS && TimesS[^1] > timeS;

    /// <summary>The first sample at or after this time, or the count if there is none.</summary>
    internal int IndexAt(double timeS)
    {
        int low = 0;
        int high = TimesS.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (TimesS[middle] < timeS)
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
        }

        return low;
    }
}

/// <summary>Something that a station did which sends a pressure wave.</summary>
/// <param name="Sensor">The sensor at that station.</param>
/// <param name="Kind">The station's name for it, such as <c>pump_start</c>.</param>
public sealed record StationAction(string Sensor, double TimeS, string Kind)
{
    /// <summary>True if its time was set beforehand, so that it cannot be the station's answer to a burst.</summary>
    public bool IsPlanned { get; init; }
}
