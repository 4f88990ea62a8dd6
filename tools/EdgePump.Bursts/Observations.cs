namespace EdgePump.Bursts;

/// <summary>
/// A pressure drop's onset at one sensor. All times given to one watch are seconds on one scale, such as Unix time.
/// The onset's uncertainty is one standard deviation; the clock's is a bound. An unknown drop is NaN.
/// </summary>
public sealed record Arrival(
    string Sensor, double TimeS, double OnsetUncertaintyS = 0, double ClockUncertaintyS = 0, double DropM = double.NaN)
{
    /// <summary>The standard deviation of the time, from both causes.</summary>
    internal double DeviationS =>
        Math.Sqrt((OnsetUncertaintyS * OnsetUncertaintyS) + (ClockUncertaintyS * ClockUncertaintyS / 3));
}

/// <summary>One sensor's pressure over some seconds, in rising order of time.</summary>
public sealed record Waveform(string Sensor, IReadOnlyList<double> TimesS, IReadOnlyList<double> PressuresM,
    double ClockUncertaintyS = 0)
{
    /// <summary>The usual step between samples, which gaps do not change.</summary>
    internal double PeriodS
    {
        get
        {
            int stride = Math.Max(1, TimesS.Count / 200);
            double[] stepsS = [.. Enumerable.Range(0, (TimesS.Count - 1) / stride)
                .Select(n => TimesS[(n * stride) + 1] - TimesS[n * stride]).Order()];
            return stepsS[stepsS.Length / 2];
        }
    }

    internal bool Covers(double timeS) => TimesS[0] < timeS && TimesS[^1] > timeS;

    /// <summary>The first sample at or after this time, or the count if there is none.</summary>
    internal int IndexAt(double timeS)
    {
        int low = 0;
        int high = TimesS.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = TimesS[middle] < timeS ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}

/// <summary>
/// Something a station did that sends a wave, such as "pump_start". <paramref name="Sensor"/> is the sensor at that
/// station.
/// </summary>
public sealed record StationAction(string Sensor, double TimeS, string Kind);
