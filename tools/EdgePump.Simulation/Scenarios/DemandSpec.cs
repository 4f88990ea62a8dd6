namespace EdgePump.Simulation.Scenarios;

/// <summary>The customers' ordinary demand: a base, times a pattern, times noise.</summary>
public sealed record DemandSpec
{
    /// <summary>The base flow of a lumped plant. A network has its own demands.</summary>
    public double FlowM3h { get; init; } = 400;

    /// <summary>Factors on the base, from 0 s on. They are interpolated linearly, and repeat.</summary>
    public IReadOnlyList<double> Pattern { get; init; } = [1];

    /// <summary>The time from one factor to the next.</summary>
    public double PatternStepS { get; init; } = 3600;

    /// <summary>The standard deviation of the noise. In a network, each node has noise of its own.</summary>
    public double NoisePct { get; init; }

    /// <summary>The correlation time of the noise.</summary>
    public double NoiseTimeS { get; init; } = 60;

    /// <summary>The pattern's value at a time from 0 s on.</summary>
    internal double FactorAt(double timeS)
    {
        double position = timeS / PatternStepS;
        int index = (int)(position % Pattern.Count);
        return double.Lerp(Pattern[index], Pattern[(index + 1) % Pattern.Count], position - Math.Floor(position));
    }
}
