namespace EdgePump.Simulation.Hardware;

/// <summary>The external watchdog's timer. Its relay enables the drives in Auto while the board gives edges.</summary>
internal sealed class WatchdogPermit
{
    private const double TimeoutS = 10;

    private long _edges;
    private double _quietS;

    public bool IsHeld => _quietS < TimeoutS;

    public void Advance(long edges, double stepS)
    {
        _quietS = edges == _edges ? _quietS + stepS : 0;
        _edges = edges;
    }
}
