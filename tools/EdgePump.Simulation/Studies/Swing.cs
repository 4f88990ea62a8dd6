namespace EdgePump.Simulation.Studies;

/// <summary>How far a signal has gone both up and down. One that only drifts to a new value has no swing.</summary>
internal sealed class Swing
{
    private double _lowest = double.PositiveInfinity;
    private double _highest = double.NegativeInfinity;
    private double _rise;
    private double _fall;

    public double Size => Math.Min(_rise, _fall);

    public void Add(double value)
    {
        if (double.IsFinite(value))
        {
            _lowest = Math.Min(_lowest, value);
            _highest = Math.Max(_highest, value);
            _rise = Math.Max(_rise, value - _lowest);
            _fall = Math.Max(_fall, _highest - value);
        }
    }
}
