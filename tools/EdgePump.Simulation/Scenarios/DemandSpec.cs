namespace EdgePump.Simulation.Scenarios;

/// <summary>The customers' ordinary demand: a base, times a pattern, times noise.</summary>
public sealed record DemandSpec
{
    /// <summary>The base of a lumped plant. A network has its own.</summary>
    public double FlowM3h { get; init; } = 400;

    /// <summary>Factors from 0 s on, joined by straight lines and repeated.</summary>
    public IReadOnlyList<double> Pattern { get; init; } = [1];

    public double PatternStepS { get; init; } = 3600;

    /// <summary>Standard deviation; in a network, of each node by itself.</summary>
    public double NoisePct { get; init; }

    /// <summary>Correlation time of the noise.</summary>
    public double NoiseTimeS { get; init; } = 60;

    internal double FactorAt(double timeS)
    {
        double position = timeS / PatternStepS;
        int index = (int)(position % Pattern.Count);
        return double.Lerp(Pattern[index], Pattern[(index + 1) % Pattern.Count], position - Math.Floor(position));
    }
}
