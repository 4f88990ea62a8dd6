namespace EdgePump.Simulation.Studies;

/// <summary>
/// The largest extra draw at a node that leaves no customer with a negative pressure, without and with consensus. It is
/// NaN where even the largest draw that was tried did not.
/// </summary>
public sealed record DrawLimit(string Node, double WithoutM3h, double WithM3h);
