namespace EdgePump.Simulation.Scenarios;

/// <summary>
/// A flow on top of the ordinary demand, such as a hydrant's. A negative one is taken off the demand.
/// </summary>
/// <param name="Node">The id of its junction. A lumped plant needs none.</param>
public sealed record Draw(double FlowM3h, Onset Onset, string? Node = null);
