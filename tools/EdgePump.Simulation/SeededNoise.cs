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

    public double Uniform(double low = 0, double high = 1) =>
        low + ((high - low) * ((ulong)Bits() >> 11) / (1UL << 53));

    /// <summary>Each factor of ten is as likely as the next.</summary>
    public double LogUniform(double low, double high) => low * Math.Pow(high / low, Uniform());

    /// <summary>Both ends included.</summary>
    public int Whole(int low, int high) => low + (int)Uniform(0, high - low + 1);

    public bool Chance(double share) => Uniform() < share;

    public int Sign() => Chance(0.5) ? 1 : -1;

    public T Pick<T>(params IReadOnlyList<T> choices) => choices[Whole(0, choices.Count - 1)];

    public T PickByWeight<T>(params IReadOnlyList<(double Weight, T Value)> choices)
    {
        double left = Uniform(0, choices.Sum(choice => choice.Weight));
        foreach ((double weight, T value) in choices)
        {
            left -= weight;
            if (left < 0)
            {
                return value;
            }
        }

        return choices[^1].Value;
    }

    /// <summary>Mean 0 and standard deviation 1.</summary>
    public double Gaussian()
    {
        double value = _spare;
        _spare = double.NaN;
        if (double.IsNaN(value))
        {
            double radius = Math.Sqrt(-2 * Math.Log(1 - Uniform()));
            (double sine, double cosine) = Math.SinCos(Uniform(0, Math.Tau));
            value = radius * cosine;
            _spare = radius * sine;
        }

        return value;
    }
}
