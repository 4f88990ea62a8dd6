namespace EdgePump.Simulation.Hardware;

/// <summary>
/// A board's monotonic clock, whose crystal runs a little fast or slow:
/// <code>
///   monotonic = firstCount + (true - powerOn) (1 + driftPpm / 1e6)
/// </code>
/// All times are in microseconds.
/// </summary>
internal sealed class CrystalClock(long powerOnUs, long firstCountUs, double driftPpm)
{
    private readonly double _drift = driftPpm * 1e-6;

    /// <summary>What the clock shows at a true time.</summary>
    public long MonotonicUs(long trueUs) => firstCountUs + (trueUs - powerOnUs) + (long)((trueUs - powerOnUs) * _drift);

    /// <summary>The true time at which the clock reaches a count.</summary>
    public long TrueUs(long monotonicUs) => powerOnUs + (long)Math.Ceiling((monotonicUs - firstCountUs) / (1 + _drift));
}
