using EdgePump.Bursts;
using EdgePump.Bursts.Pipes;
using EdgePump.Hydraulics;

namespace EdgePump.Companion.Dashboard.Rehearsal;

/// <summary>Finds what a click on the map means.</summary>
internal static class MapChoice
{
    /// <summary>Null if no junction has coordinates.</summary>
    public static Junction? NearestJunction(PipeNetwork network, SitePoint click) => network.Junctions
        .Where(junction => junction.Position is not null)
        .MinBy(junction => NetworkMap.PositionOf(junction).DistanceM(click));

    /// <summary>The nearest pipe, and how far along it the nearest point is. Null if no pipe is drawn.</summary>
    public static (Pipe Pipe, double OffsetM)? NearestPipe(PipeNetwork network, SitePoint click)
    {
        Pipe? nearest = network.Pipes
            .Where(pipe => NetworkMap.PathOf(pipe).Count > 0)
            .MinBy(pipe => NearestPoint(pipe, click).Distance);
        return nearest is null ? null : (nearest, NearestPoint(nearest, click).Share * nearest.LengthM);
    }

    /// <summary>The distance to the pipe's drawn line, and the share of that line before its nearest point.</summary>
    private static (double Distance, double Share) NearestPoint(Pipe pipe, SitePoint click)
    {
        IReadOnlyList<SitePoint> path = NetworkMap.PathOf(pipe);
        (double Distance, double Along) best = (path[0].DistanceM(click), 0);
        double drawnLength = 0;
        foreach ((SitePoint from, SitePoint to) in path.Zip(path.Skip(1)))
        {
            double length = from.DistanceM(to);
            double product = ((click.XM - from.XM) * (to.XM - from.XM)) + ((click.YM - from.YM) * (to.YM - from.YM));
            double share = length > 0 ? Math.Clamp(product / (length * length), 0, 1) : 0;
            var foot = new SitePoint(double.Lerp(from.XM, to.XM, share), double.Lerp(from.YM, to.YM, share));
            if (foot.DistanceM(click) < best.Distance)
            {
                best = (foot.DistanceM(click), drawnLength + (share * length));
            }

            drawnLength += length;
        }

        return (best.Distance, drawnLength > 0 ? best.Along / drawnLength : 0.5);
    }
}
