namespace EdgePump.Simulation.Rules;

/// <summary>The longest unbroken time for which a condition held, and the worst reading in it.</summary>
internal sealed class Spell
{
    private double _fromS = double.NaN;
    private double _worst;

    public double FromS { get; private set; }

    public double LengthS { get; private set; }

    /// <summary>The reading furthest from zero.</summary>
    public double Worst { get; private set; }

    public void Add(double timeS, bool holds, double reading = 0)
    {
        if (!holds)
        {
            _fromS = double.NaN;
            return;
        }

        if (double.IsNaN(_fromS))
        {
            _fromS = timeS;
            _worst = reading;
        }

        _worst = Math.MaxMagnitude(_worst, reading);
        if (timeS - _fromS > LengthS)
        {
            FromS = _fromS;
            LengthS = timeS - _fromS;
            Worst = _worst;
        }
    }
}
