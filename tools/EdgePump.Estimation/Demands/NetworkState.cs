namespace EdgePump.Estimation.Demands;

/// <summary>Estimated values and their standard deviations, indexed like the network's nodes or links.</summary>
public sealed record Estimates(double[] Values, double[] Sds);

/// <summary>The whole network at one time, as the <see cref="DemandFilter"/> estimates it.</summary>
/// <param name="TimeS">Seconds from the model's start.</param>
/// <param name="HeadsM">The total head at each node.</param>
/// <param name="FlowsM3s">The flow in each link, positive from its start node.</param>
/// <param name="DemandsM3s">The consumption at each node, less what flows in there from outside the network.</param>
public sealed record NetworkState(long TimeS, Estimates HeadsM, Estimates FlowsM3s, Estimates DemandsM3s);
