namespace EdgePump.Simulation;

/// <summary>
/// SplitMix64, with a stream of its own for each named part. So a seed gives the same run on every .NET version,
/// and a change to one part of a scenario leaves the others' noise as it was.
/// </summary>
internal sealed class SeededNoise
{
    private ulong _state;
    private double _spare = double.NaN;

    public SeededNoise(int seed, string part)
    {
        _state = (ulong)seed;
        foreach (char character in part)
        {
            _state = (ulong)Bits() ^ character;
        }
    }

    public long Bits()
    {
        ulong mixed = _state += 0x9E3779B97F4A7C15;
        mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9;
        mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB;
        return (long)(mixed ^ (mixed >> 31));
    }

    public double Uniform(double low = 0, double high = 1) => low + ((high - low) * ((ulong)Bits() >> 11) / (1UL << 53));

    /// <summary>Mean 0 and standard deviation 1.</summary>
    public double Gaussian()
    {
        double value = _spare;
        _spare = double.NaN;
        if (double.IsNaN(value))
        {
            double radius = Math.Sqrt(-2 * Math.Log(1 - Uniform()));
            (double sine, double cosine) = Math.SinCos(Uniform(0, Math.Tau));
            (value, _spare) = (radius * cosine, radius * sine);
        }

        return value;
    }
}
