namespace EdgePump.Companion.Live;

/// <summary>One sensor's latest readings, which tell whether a drop only takes back a rise before it.</summary>
internal sealed class RecentPressures
{
    private const double LookBackS = 60;

    // A level is a mean over this long, so that a brief dip is not one.
    private const double LevelS = 5;

    // The reading from just before a drop is no older than this.
    private const double FreshS = 2;

    // The look back, with time for a drop's report to come, at the fastest telemetry.
    private const int MostKept = 900;

    private readonly Queue<(double TimeS, double PressureM)> _readings = new();

    public void Add(double timeS, double pressureM)
    {
        _readings.Enqueue((timeS, pressureM));
        if (_readings.Count > MostKept)
        {
            _readings.Dequeue();
        }
    }

    /// <summary>
    /// How far the pressure just before this time stood above its lowest level of the minute before; NaN without a
    /// reading from just before.
    /// </summary>
    public double RiseBeforeM(double timeS)
    {
        var before = _readings.Where(reading => timeS - reading.TimeS is > 0 and <= LookBackS).ToList();
        if (before.Count == 0 || timeS - before[^1].TimeS > FreshS)
        {
            return double.NaN;
        }

        double lowestM = before
            .GroupBy(reading => (int)((timeS - reading.TimeS) / LevelS), reading => reading.PressureM)
            .Min(level => level.Average());
        return before[^1].PressureM - lowestM;
    }
}
