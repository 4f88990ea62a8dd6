using EdgePump.Station.Hardware;

namespace EdgePump.Simulation.Hardware;

/// <summary>
/// A battery-backed real-time clock, which keeps going through a power cut. It starts at the true time and does not
/// drift, so its only error is what the station sets.
/// </summary>
internal sealed class SimulatedBatteryClock(Func<long> trueUtcUs) : IWallClock
{
    private long _errorMs;

    public int UncertaintyMs => 1000;

    public long ReadUtcMs() => (trueUtcUs() / 1000) + _errorMs;

    public void Adjust(long utcMs) => _errorMs = utcMs - (trueUtcUs() / 1000);
}
