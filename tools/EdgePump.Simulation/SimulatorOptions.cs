using EdgePump.Simulation.Messaging;
using EdgePump.Simulation.Plants;
using EdgePump.Station.Hardware;

namespace EdgePump.Simulation;

/// <summary>Parts that take the place of the simulator's own. Their maker disposes of them.</summary>
public sealed record SimulatorOptions
{
    public Func<IReadOnlyList<Pipework>, Loads, IPlant>? Plant { get; init; }

    /// <summary>
    /// By station id. Links to a real broker open at 0 s, and need <see cref="Simulator.RunInRealTimeAsync"/>.
    /// </summary>
    public Func<string, IStationLink>? RealLink { get; init; }

    /// <summary>By station id.</summary>
    public Func<string, IFlash>? Flash { get; init; }

    public LockStepRelay? Relay { get; init; }
}
