using System.Numerics;
using EdgePump.Bursts.Pipes;
using EdgePump.Common;
using EdgePump.Hydraulics;

namespace EdgePump.Bursts.Files;

/// <summary>Puts a sensors file and a network file, each in its own coordinates, on one map.</summary>
public static class Georeference
{
    private const double WorstFitM = 100;
    private const int LeastTiePoints = 3;

    /// <summary>
    /// The site with this network. One that is drawn in degrees, or that sensors with both a node and degrees tie to
    /// the Earth, is redrawn in place, in metres of the site's projection.
    /// </summary>
    public static BurstSite Join(BurstSite site, PipeNetwork network, Action<string> note)
    {
        site = site with { Network = network };
        var map = new NetworkMap(network);
        if (IsInDegrees(map))
        {
            return FromDegrees(site, network, map);
        }

        if (site.Projection is not null)
        {
            if (site.Sensors.Any(sensor => sensor.Node is null))
            {
                throw new InputException(
                    "The sensors are in latitude and longitude, but the network is not drawn in degrees. "
                        + "Add a column 'node' "
                        + "to the sensors, or give their x and y on the network's map.");
            }

            if (Fit(site.Sensors, network) is { } toSite)
            {
                Redraw(network, toSite);
                return site;
            }

            note(
                $"Left out lat and lon: it takes {LeastTiePoints} or more sensors, "
                    + $"all within {WorstFitM} m of where the "
                    + "network's map has their nodes.");
            List<Sensor> byNode = [.. site.Sensors.Select(sensor => sensor with { Position = SitePoint.Unknown })];
            site = site with { Projection = null, Sensors = byNode };
        }

        if (map is { IsInMetres: false, MetresPerUnit: > 0 })
        {
            note(
                $"The network's map is not in metres: x and y are in its own units, "
                    + $"each about {map.MetresPerUnit:G3} m.");
        }

        return site;
    }

    // A degree is 111 km of latitude, and half of that in longitude at 60 degrees north.
    private static bool IsInDegrees(NetworkMap map) => map.MetresPerUnit is > 30_000 and < 170_000
        && map.Paths.SelectMany(path => path).All(point => Math.Abs(point.XM) <= 360 && Math.Abs(point.YM) < 89);

    private static BurstSite FromDegrees(BurstSite site, PipeNetwork network, NetworkMap map)
    {
        SitePoint origin = map.Paths.SelectMany(path => path).First();
        LocalProjection projection = site.Projection ?? new LocalProjection(origin.YM, origin.XM);
        SitePoint ToSite(SitePoint degrees) => projection.ToMap(degrees.YM, degrees.XM);
        Redraw(network, ToSite);
        return site.Projection is not null ? site : site with
        {
            Projection = projection,
            Sensors = [.. site.Sensors.Select(sensor => sensor with { Position = ToSite(sensor.Position) })],
        };
    }

    // The shift, turn and scale that best take the sensors' nodes to the sensors; as complex numbers, a straight-line
    // fit.
    private static Func<SitePoint, SitePoint>? Fit(IReadOnlyList<Sensor> sensors, PipeNetwork network)
    {
        static Complex At(SitePoint point) => new(point.XM, point.YM);
        static Complex Mean(IEnumerable<Complex> values) => values.Aggregate(Complex.Add) / values.Count();
        List<(Complex Drawn, Complex True)> ties = [.. sensors
            .Select(sensor => (At(NetworkMap.PositionOf(network.FindNode(sensor.Node!)!)), At(sensor.Position)))];
        if (ties.Count < LeastTiePoints)
        {
            return null;
        }

        Complex from = Mean(ties.Select(tie => tie.Drawn));
        Complex to = Mean(ties.Select(tie => tie.True));
        Complex factor = Mean(ties.Select(tie => (tie.True - to) * Complex.Conjugate(tie.Drawn - from)))
            / ties.Average(tie => Math.Pow((tie.Drawn - from).Magnitude, 2));
        Complex Moved(Complex drawn) => to + (factor * (drawn - from));
        return ties.TrueForAll(tie => (Moved(tie.Drawn) - tie.True).Magnitude <= WorstFitM)
            ? point => new SitePoint(Moved(At(point)).Real, Moved(At(point)).Imaginary)
            : null;
    }

    private static void Redraw(PipeNetwork network, Func<SitePoint, SitePoint> toSite)
    {
        MapPoint Moved(MapPoint point)
        {
            (double xM, double yM) = toSite(new SitePoint(point.X, point.Y));
            return new MapPoint(xM, yM);
        }

        foreach (Node node in network.Nodes)
        {
            node.Position = node.Position is { } point ? Moved(point) : null;
        }

        foreach (Link link in network.Links)
        {
            List<MapPoint> bends = link.Vertices.ConvertAll(Moved);
            link.Vertices.Clear();
            link.Vertices.AddRange(bends);
        }
    }
}
