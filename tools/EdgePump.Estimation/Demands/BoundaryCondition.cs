using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>
/// One input of the hydraulic model whose value the demand filter estimates: a zone's demand, a reservoir's head or a
/// tank's level. Given all of them, the network equations give every head and flow.
/// </summary>
/// <param name="Name">What reports call it, such as "demand at J12".</param>
internal abstract record BoundaryCondition(string Name);

/// <summary>
/// Junctions whose demands are estimated as one. The value is what they draw beyond the model's patterns, as a share
/// of their mean demands: at 0.1, each draws its patterned demand plus a tenth of its mean.
/// </summary>
/// <param name="Members">Each junction with its mean demand in the model, which is negative for an inflow.</param>
/// <param name="Districts">
/// The ids of the nested districts that the zone lies in, from the largest to the smallest; none for an inflow. The
/// more districts two zones share, the more their demands are taken to be correlated.
/// </param>
internal sealed record DemandZone(string Name, (Junction Junction, double MeanM3s)[] Members, int[] Districts)
    : BoundaryCondition(Name)
{
    public bool IsInflow => Members[0].MeanM3s < 0;

    public double MeanM3s { get; } = Members.Sum(member => member.MeanM3s);
}

/// <summary>A fixed-head node. The value, in m, is a reservoir's head above the model's, or a tank's level.</summary>
internal sealed record SourceHead(Node Node) : BoundaryCondition($"{(Node is Tank ? "level" : "head")} of {Node.Id}");
