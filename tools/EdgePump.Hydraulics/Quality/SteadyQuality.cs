using EdgePump.Common;

namespace EdgePump.Hydraulics.Quality;

/// <summary>One way that water takes to a node, from where it entered.</summary>
public sealed record WaterPath(Node Source, IReadOnlyList<Link> Links, double SharePct, double TimeH);

/// <summary>
/// Kanoh's quality for one flow that holds for ever, node by node in the order of flow. Reservoirs and tanks are
/// sources of their initial water. A junction that no water reaches gets NaN.
/// </summary>
public static class SteadyQuality
{
    private const int MostSweeps = 5000, MostPathSteps = 500_000;

    public static Water[] Solve(QualityModel model, FlowField field)
    {
        Water[] water = new Water[field.Order.Length];
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            double change = 0;
            foreach (int node in field.Order)
            {
                Water was = water[node];
                water[node] = Mix(model, field, water, node);
                change = double.MaxNumber(
                    change, Math.Abs(water[node].Value - was.Value) + Math.Abs(water[node].ThmUgL - was.ThmUgL));
            }

            if (!field.HasLoop || change < 1e-7)
            {
                return water;
            }
        }

        throw new CannotCompleteException(
            "A pump drives water round a loop that it hardly leaves, so there is no steady quality.");
    }

    /// <summary>
    /// The paths that carry the largest shares of a node's water, largest first, without listing the others.
    /// </summary>
    public static IReadOnlyList<WaterPath> MainPaths(FlowField field, Node node, int count)
    {
        List<WaterPath> paths = [];
        var waiting = new PriorityQueue<Trail, double>([(new Trail(node, null, null, 1, false), -1)]);
        for (
            int step = 0;
            step < MostPathSteps && paths.Count < count && waiting.TryDequeue(out Trail? trail, out _);
            step++)
        {
            if (trail.IsWhole || trail.Node is not Junction)
            {
                Link[] links = [.. trail.Links()];
                paths.Add(
                    new WaterPath(
                        trail.Node,
                        links,
                        100 * trail.Share,
                        links.Sum(link => TravelS(field, link)) / Physics.SecondsPerHour));
            }
            else
            {
                waiting.EnqueueRange(Upstream(field, trail).Select(longer => (longer, -longer.Share)));
            }
        }

        return paths;
    }

    private static IEnumerable<Trail> Upstream(FlowField field, Trail trail)
    {
        int node = trail.Node.Index;
        int[] feeds = [.. field.Topology.LinksAt(node).ToArray().Where(link => field.InflowM3s(link, node) > 0)];
        double enteringM3s = Math.Max(-field.DrawsM3s[node], 0);
        double totalM3s =
            enteringM3s + feeds.Sum(link => field.InflowM3s(link, node));
        return feeds
            .Select(link => new Trail(
                field.Network.Nodes[field.Topology.OtherEnd(link, node)],
                field.Network.Links[link],
                trail,
                trail.Share * field.InflowM3s(link, node) / totalM3s,
                false))
            .Concat(
                enteringM3s > 0 ? [trail with { Share = trail.Share * enteringM3s / totalM3s, IsWhole = true }] : []);
    }

    private static double TravelS(FlowField field, Link link) =>
        FlowField.VolumeM3(link) / Math.Abs(field.FlowsM3s[link.Index]);

    private static Water Mix(QualityModel model, FlowField field, Water[] water, int node)
    {
        var inflow = new Parcel(Math.Max(-field.DrawsM3s[node], 0), model.EnteringAt(node, field.TimeS));
        double outflowM3s = Math.Max(field.DrawsM3s[node], 0);
        foreach (int index in field.Topology.LinksAt(node))
        {
            Link link = field.Network.Links[index];
            double flowM3s = field.InflowM3s(index, node);
            Water upstream = water[field.Topology.OtherEnd(index, node)];
            outflowM3s += Math.Max(-flowM3s, 0);
            if (flowM3s > 0 && !double.IsNaN(upstream.Value))
            {
                inflow += new Parcel(flowM3s, link is Pipe pipe ? Reaction.In(model, pipe, flowM3s)
                    .After(upstream, TravelS(field, link)) : upstream);
            }
        }

        Water held = field.Network.Nodes[node] is not Junction ? model.InitialAt(node)
            : inflow.VolumeM3 > 0 ? inflow.Water
            : new Water(double.NaN, double.NaN);
        return model.Leaving(node, held, outflowM3s, field.TimeS);
    }

    /// <summary>The last part of a path: from a node, along a link, to the rest.</summary>
    private sealed record Trail(Node Node, Link? Link, Trail? Rest, double Share, bool IsWhole)
    {
        public IEnumerable<Link> Links()
        {
            for (Trail? trail = this; trail?.Link is { } link; trail = trail.Rest)
            {
                yield return link;
            }
        }
    }
}
