using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>
/// One number that the filter estimates at each time, and from which the network's equations give the rest.
/// </summary>
internal abstract record Driver(string Name);

/// <summary>
/// Its value is what its junctions draw beyond the model's patterns, as a share of their mean demands.
/// </summary>
/// <param name="Families">
/// The wider areas that it lies in. Zones that share more of them are expected to be more alike.
/// </param>
internal sealed record Zone(string Name, (Junction Junction, double MeanM3s)[] Members, int[] Families) : Driver(Name)
{
    public bool IsInflow => Members[0].MeanM3s < 0;

    public double MeanM3s { get; } = Members.Sum(member => member.MeanM3s);
}

/// <summary>Its value is a reservoir's head above the model's, or a tank's level, in m.</summary>
internal sealed record Source(Node Node) : Driver($"{(Node is Tank ? "level" : "head")} of {Node.Id}");
