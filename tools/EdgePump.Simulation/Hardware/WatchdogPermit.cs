namespace EdgePump.Simulation.Hardware;

/// <summary>
/// The cabinet's external watchdog timer. The board toggles an output while it is working, and the timer's relay (the
/// permit) lets the drives run in Auto only until that output has been still for 10 s.
/// </summary>
internal sealed class WatchdogPermit
{
    private const double TimeoutS = 10;

    private long _lastEdgeCount;
    private double _sinceLastEdgeS;

    /// <summary>Whether the relay is closed.</summary>
    public bool IsHeld => _sinceLastEdgeS < TimeoutS;

    /// <summary>Lets a step pass, given how often the output has toggled so far.</summary>
    public void Advance(long edgeCount, double stepS)
    {
        _sinceLastEdgeS = edgeCount == _lastEdgeCount ? _sinceLastEdgeS + stepS : 0;
        _lastEdgeCount = edgeCount;
    }
}
