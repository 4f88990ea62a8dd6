namespace EdgePump.Simulation.Studies;

/// <summary>
/// Measures how much a signal oscillates, as the smaller of its largest rise (from any earlier low) and its largest
/// fall (from any earlier high). A sine wave gives its peak-to-peak size, and a signal that only drifts to a new value
/// gives 0.
/// </summary>
internal sealed class SwingMeter
{
    private double _lowest = double.PositiveInfinity;
    private double _highest = double.NegativeInfinity;
    private double _largestRise;
    private double _largestFall;

    public double Size => Math.Min(_largestRise, _largestFall);

    /// <summary>Takes the next sample. One that is not finite is ignored.</summary>
    public void Add(double value)
    {
        if (double.IsFinite(value))
        {
            _lowest = Math.Min(_lowest, value);
            _highest = Math.Max(_highest, value);
            _largestRise = Math.Max(_largestRise, value - _lowest);
            _largestFall = Math.Max(_largestFall, _highest - value);
        }
    }
}
