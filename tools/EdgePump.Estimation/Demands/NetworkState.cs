namespace EdgePump.Estimation.Demands;

/// <summary>Values and their standard deviations, by node or by link.</summary>
public sealed record Estimates(double[] Values, double[] Sds);

/// <param name="DemandsM3s">What is drawn at each node, less what flows in there from outside.</param>
public sealed record NetworkState(long TimeS, Estimates HeadsM, Estimates FlowsM3s, Estimates DemandsM3s);
