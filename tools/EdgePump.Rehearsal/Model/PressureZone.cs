using EdgePump.Hydraulics;

namespace EdgePump.Rehearsal.Model;

/// <summary>A part of a network that pipes join. Pumps and pressure-reducing valves bound it.</summary>
internal sealed class PressureZone(Region region)
{
    /// <summary>In the model's order.</summary>
    public IReadOnlyList<Node> Nodes => region.Nodes;

    public IEnumerable<Tank> Tanks => region.Tanks;

    /// <summary>The junctions at which the model draws water.</summary>
    public IEnumerable<Junction> Customers =>
        region.Junctions.Where(junction => junction.Demands.Exists(demand => demand.BaseM3s > 0));

    /// <summary>Whether a tank or reservoir sets its pressure, so that no pump or valve can.</summary>
    public bool HasFreeSurface => Nodes.Any(node => node is not Junction);

    /// <summary>Splits a network into its zones.</summary>
    public static IReadOnlyList<PressureZone> AllOf(ModelDay day) =>
        [.. Region.Between(day.Network, link => !Joins(link, day)).Select(each => new PressureZone(each))];

    public bool Contains(Node node) => region.Contains(node);

    /// <summary>Whether a link lets the pressure through, at some time of the day.</summary>
    private static bool Joins(Link link, ModelDay day) => link switch
    {
        Pump or Valve { Kind: ValveKind.PressureReducing } => false,
        _ => day.States.Any(state => state.StatusOf(link) != LinkStatus.Closed),
    };
}
