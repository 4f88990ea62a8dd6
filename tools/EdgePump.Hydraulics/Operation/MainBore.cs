using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Operation;

/// <summary>The size of the main that a link lies in, by which a valve on that link is sized.</summary>
internal static class MainBore
{
    /// <summary>For a pump that has no pipe at either end.</summary>
    private const double DefaultDiameterM = 0.3;

    /// <summary>
    /// The least of the link's own diameter and that of the widest other pipe at each of its junctions. Models often
    /// give a tank's riser or a valve a huge diameter, only so that it loses no head.
    /// </summary>
    public static double DiameterM(HydraulicState state, Link link)
    {
        double diameterM = link switch
        {
            Pipe pipe => pipe.DiameterM,
            Valve valve => valve.DiameterM,
            _ => double.PositiveInfinity,
        };
        foreach (Junction end in new[] { link.From, link.To }.OfType<Junction>())
        {
            IEnumerable<Link> links = state.Topology.LinksAt(end.Index).ToArray().Select(index => state.Links[index]);
            Pipe? widest = links.OfType<Pipe>().Where(pipe => pipe != link).MaxBy(pipe => pipe.DiameterM);
            diameterM = Math.Min(diameterM, widest?.DiameterM ?? diameterM);
        }

        return double.IsFinite(diameterM) ? diameterM : DefaultDiameterM;
    }
}
