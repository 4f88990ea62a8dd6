using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// What the town does to the plant. It may be changed while the simulation runs. Before 0 s it stays as at 0 s.
/// </summary>
public sealed class Loads(Scenario scenario)
{
    public List<Draw> Draws { get; } = [.. scenario.Draws];

    public List<Burst> Bursts { get; } = [.. scenario.Bursts];

    public List<Closure> Closures { get; } = [.. scenario.Closures];

    /// <summary>Multiplies the ordinary demand, but no draw.</summary>
    public double DemandFactor { get; set; } = 1;

    /// <summary>
    /// Added to the pressure upstream of a lumped plant, and to the head of every reservoir of a network.
    /// </summary>
    public double SourceRiseM { get; set; }

    public double DemandFactorAt(double timeS) => DemandFactor * scenario.Demand.FactorAt(Math.Max(timeS, 0));

    public static double FlowM3hAt(Draw draw, double timeS) => draw.FlowM3h * draw.Onset.ShareAt(Math.Max(timeS, 0));

    public static double CoefficientAt(Burst burst, double timeS) =>
        burst.Coefficient * burst.Onset.ShareAt(Math.Max(timeS, 0));
}
