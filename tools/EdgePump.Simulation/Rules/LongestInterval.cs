namespace EdgePump.Simulation.Rules;

/// <summary>Finds the longest unbroken interval in which a condition held, and the worst reading in it.</summary>
internal sealed class LongestInterval
{
    // The interval that is under way; its start is NaN while the condition does not hold.
    private double _currentStartS = double.NaN;
    private double _currentWorst;

    public double StartS { get; private set; }

    public double LengthS { get; private set; }

    /// <summary>The reading furthest from zero.</summary>
    public double Worst { get; private set; }

    /// <summary>Takes one observation. Times must rise.</summary>
    public void Add(double timeS, bool holds, double reading = 0)
    {
        if (!holds)
        {
            _currentStartS = double.NaN;
            return;
        }

        if (double.IsNaN(_currentStartS))
        {
            _currentStartS = timeS;
            _currentWorst = reading;
        }

        _currentWorst = Math.MaxMagnitude(_currentWorst, reading);
        if (timeS - _currentStartS > LengthS)
        {
            StartS = _currentStartS;
            LengthS = timeS - _currentStartS;
            Worst = _currentWorst;
        }
    }
}
