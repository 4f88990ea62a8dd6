namespace EdgePump.Simulation.Hardware;

/// <summary>
/// A board's monotonic clock, which starts from some count at power-on and runs a little fast or slow.
/// </summary>
internal sealed class Crystal(long powerOnUs, long firstCountUs, double driftPpm)
{
    private readonly double _drift = driftPpm * 1e-6;

    public long MonotonicUs(long trueUs) => firstCountUs + (trueUs - powerOnUs) + (long)((trueUs - powerOnUs) * _drift);

    public long TrueUs(long monotonicUs) => powerOnUs + (long)Math.Ceiling((monotonicUs - firstCountUs) / (1 + _drift));
}
