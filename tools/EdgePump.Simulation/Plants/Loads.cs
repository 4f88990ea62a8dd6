using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// The disturbances on the plant: changes in demand and at the source, extra draws, bursts and closed valves. They may
/// be changed while the simulation runs. During the run-in they keep their values of 0 s.
/// </summary>
public sealed class Loads(Scenario scenario)
{
    /// <summary>Flows on top of the ordinary demand, such as hydrants.</summary>
    public List<Draw> Draws { get; } = [.. scenario.Draws];

    /// <summary>Leaks. Removing one from the list mends it.</summary>
    public List<Burst> Bursts { get; } = [.. scenario.Bursts];

    /// <summary>Valves and pipes that are closed in the mains.</summary>
    public List<Closure> Closures { get; } = [.. scenario.Closures];

    /// <summary>Multiplies the ordinary demand, but no draw.</summary>
    public double DemandFactor { get; set; } = 1;

    /// <summary>
    /// Added to the pressure upstream of a lumped plant, and to the head of every reservoir of a network.
    /// </summary>
    public double SourceRiseM { get; set; }

    /// <summary><see cref="DemandFactor"/> times the scenario's demand pattern at that time.</summary>
    public double DemandFactorAt(double timeS) => DemandFactor * scenario.Demand.FactorAt(Math.Max(timeS, 0));

    /// <summary>The draw's flow at that time.</summary>
    public static double FlowM3hAt(Draw draw, double timeS) => draw.FlowM3h * draw.Onset.ShareAt(Math.Max(timeS, 0));

    /// <summary>The burst's discharge coefficient at that time.</summary>
    public static double CoefficientAt(Burst burst, double timeS) =>
        burst.Coefficient * burst.Onset.ShareAt(Math.Max(timeS, 0));
}
