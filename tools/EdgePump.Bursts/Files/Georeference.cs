using System.Numerics;
using EdgePump.Bursts.Pipes;
using EdgePump.Common;
using EdgePump.Hydraulics;

namespace EdgePump.Bursts.Files;

/// <summary>Puts a sensors file and a network file, each in its own coordinates, on one map.</summary>
public static class Georeference
{
    private const double MaxTieErrorM = 100;
    private const int MinTiePoints = 3;

    /// <summary>
    /// Returns the site with this network. The network's coordinates are changed in place to metres of the site's
    /// projection in two cases: if it is drawn in degrees, or if three or more sensors have both a node and degrees.
    /// </summary>
    /// <param name="note">Is given a sentence for the user where the two cannot share a map in metres.</param>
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
                    + "Add a column 'node' to the sensors, or give their x and y on the network's map.");
            }

            if (FitSimilarityTransform(site.Sensors, network) is { } toSite)
            {
                Redraw(network, toSite);
                return site;
            }

            note($"Left out lat and lon: it takes {MinTiePoints} or more sensors, "
                + $"all within {MaxTieErrorM} m of where the network's map has their nodes.");
            List<Sensor> byNode = [.. site.Sensors.Select(sensor => sensor with { Position = SitePoint.Unknown })];
            site = site with { Projection = null, Sensors = byNode };
        }

        if (map is { IsInMetres: false, MetresPerUnit: > 0 })
        {
            note("The network's map is not in metres: x and y are in its own units, "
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
        if (site.Projection is not null)
        {
            return site;
        }

        // The sensors' x and y were on the network's map, and so were degrees too.
        List<Sensor> sensors = [.. site.Sensors.Select(sensor => sensor with { Position = ToSite(sensor.Position) })];
        return site with { Projection = projection, Sensors = sensors };
    }

    // The least squares shift, rotation and scale that take the sensors' nodes z to their surveyed positions w.
    // With points as complex numbers it is a straight line, w = mean(w) + k (z - mean(z)), where
    // k = mean((w - mean(w)) conj(z - mean(z))) / mean(|z - mean(z)|^2). Returns null if the fit is poor.
    private static Func<SitePoint, SitePoint>? FitSimilarityTransform(
        IReadOnlyList<Sensor> sensors, PipeNetwork network)
    {
        static Complex ToComplex(SitePoint point) => new(point.XM, point.YM);
        static SitePoint ToPoint(Complex value) => new(value.Real, value.Imaginary);
        static Complex Mean(IEnumerable<Complex> values) => values.Aggregate(Complex.Add) / values.Count();

        Complex[] drawn = [.. sensors.Select(each => ToComplex(NetworkMap.PositionOf(network.FindNode(each.Node!)!)))];
        Complex[] surveyed = [.. sensors.Select(each => ToComplex(each.Position))];
        if (sensors.Count < MinTiePoints)
        {
            return null;
        }

        Complex drawnMean = Mean(drawn);
        Complex surveyedMean = Mean(surveyed);
        Complex covariance = Mean(drawn.Zip(surveyed, (z, w) => (w - surveyedMean) * Complex.Conjugate(z - drawnMean)));
        Complex slope = covariance / drawn.Average(z => Math.Pow((z - drawnMean).Magnitude, 2));
        Complex Transform(Complex z) => surveyedMean + (slope * (z - drawnMean));

        IEnumerable<double> errorsM = drawn.Zip(surveyed, (z, w) => (Transform(z) - w).Magnitude);
        return errorsM.All(errorM => errorM <= MaxTieErrorM) ? point => ToPoint(Transform(ToComplex(point))) : null;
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
