namespace EdgePump.Simulation;

/// <summary>
/// Pseudo-random numbers by SplitMix64: the state advances by a constant, and two multiply and shift rounds mix it into
/// the output. Unlike <see cref="Random"/>, it gives the same numbers on every version of .NET. Each named part of a
/// simulation has its own stream, so a change to one part of a scenario leaves the others' noise as it was.
/// </summary>
internal sealed class SeededRandom
{
    // SplitMix64's published constants. The increment is 2^64 divided by the golden ratio.
    private const ulong Increment = 0x9E3779B97F4A7C15;
    private const ulong FirstMultiplier = 0xBF58476D1CE4E5B9;
    private const ulong SecondMultiplier = 0x94D049BB133111EB;

    private const int DoublePrecisionBits = 53;

    private ulong _state;
    private double _spareGaussian = double.NaN;

    /// <param name="stream">The name of the part that draws the numbers. It is hashed into the seed.</param>
    public SeededRandom(int seed, string stream)
    {
        _state = (ulong)seed;
        foreach (char character in stream)
        {
            _state = (ulong)Bits() ^ character;
        }
    }

    /// <summary>The next 64 random bits.</summary>
    public long Bits()
    {
        _state += Increment;
        ulong mixed = (_state ^ (_state >> 30)) * FirstMultiplier;
        mixed = (mixed ^ (mixed >> 27)) * SecondMultiplier;
        return (long)(mixed ^ (mixed >> 31));
    }

    /// <summary>Uniform from <paramref name="low"/> up to, but not including, <paramref name="high"/>.</summary>
    public double Uniform(double low = 0, double high = 1)
    {
        ulong numerator = (ulong)Bits() >> (64 - DoublePrecisionBits);
        return low + ((high - low) * numerator / (1UL << DoublePrecisionBits));
    }

    /// <summary>Uniform in the logarithm, so that each factor of ten is as likely as the next.</summary>
    public double LogUniform(double low, double high) => low * Math.Pow(high / low, Uniform());

    /// <summary>A uniform integer, with both ends included.</summary>
    public int Integer(int low, int high) => low + (int)Uniform(0, high - low + 1);

    /// <summary>True with the given probability.</summary>
    public bool Chance(double probability) => Uniform() < probability;

    /// <summary>1 or -1, with equal probability.</summary>
    public int Sign() => Chance(0.5) ? 1 : -1;

    /// <summary>One of the choices, with equal probability.</summary>
    public T Pick<T>(params IReadOnlyList<T> choices) => choices[Integer(0, choices.Count - 1)];

    /// <summary>One of the choices, with a probability in proportion to its weight.</summary>
    public T PickByWeight<T>(params IReadOnlyList<(double Weight, T Value)> choices)
    {
        double remaining = Uniform(0, choices.Sum(choice => choice.Weight));
        foreach ((double weight, T value) in choices)
        {
            remaining -= weight;
            if (remaining < 0)
            {
                return value;
            }
        }

        return choices[^1].Value;
    }

    /// <summary>
    /// Normal with mean 0 and standard deviation 1, by the Box-Muller transform. Two uniform numbers u and v give two
    /// normal ones, r cos(2 pi v) and r sin(2 pi v) with r = sqrt(-2 ln(1 - u)). The second is kept for the next call.
    /// </summary>
    public double Gaussian()
    {
        if (!double.IsNaN(_spareGaussian))
        {
            double spare = _spareGaussian;
            _spareGaussian = double.NaN;
            return spare;
        }

        double radius = Math.Sqrt(-2 * Math.Log(1 - Uniform()));
        var angle = Math.SinCos(Uniform(0, Math.Tau));
        _spareGaussian = radius * angle.Sin;
        return radius * angle.Cos;
    }
}
