using EdgePump.Common;

namespace EdgePump.Hydraulics.Quality;

/// <summary>One way that water takes to a node, from where it entered.</summary>
public sealed record WaterPath(Node Source, IReadOnlyList<Link> Links, double SharePct, double TimeH);

/// <summary>
/// Steady-state water quality for flows that never change, after Kanoh. The nodes are solved from upstream to
/// downstream:
/// <code>
/// c at a junction = sum over its inflows of (q c_in) / sum of q
/// </code>
/// c_in is the upstream node's water after it has reacted for the link's travel time, volume / q. Reservoirs and tanks
/// supply their initial water, and a junction that no water reaches gets NaN. One sweep is exact unless a pump
/// circulates water. Then the sweeps repeat (Gauss-Seidel) until no value changes by 1e-7.
/// </summary>
public static class SteadyQuality
{
    private const int MaxSweeps = 5000;
    private const int MaxSearchSteps = 500_000;
    private const double Tolerance = 1e-7;

    /// <summary>The quality at each node, by <see cref="Node.Index"/>.</summary>
    public static Water[] Solve(QualityModel model, FlowField field)
    {
        Water[] water = new Water[field.Order.Length];
        for (int sweep = 0; sweep < MaxSweeps; sweep++)
        {
            double change = 0;
            foreach (int node in field.Order)
            {
                Water previous = water[node];
                water[node] = Mix(model, field, water, node);
                change = double.MaxNumber(
                    change,
                    Math.Abs(water[node].Value - previous.Value) + Math.Abs(water[node].ThmUgL - previous.ThmUgL));
            }

            if (!field.HasLoop || change < Tolerance)
            {
                return water;
            }
        }

        throw new CannotCompleteException(
            "A pump drives water round a loop that it hardly leaves, so there is no steady quality.");
    }

    /// <summary>
    /// The paths that carry the largest shares of a node's water, largest first. A path's share can only fall as it is
    /// extended upstream, so a best-first search finds them without listing the others.
    /// </summary>
    public static IReadOnlyList<WaterPath> MainPaths(FlowField field, Node node, int count)
    {
        List<WaterPath> paths = [];
        var waiting = new PriorityQueue<PartialPath, double>();
        waiting.Enqueue(new PartialPath(node, Link: null, Rest: null, Share: 1, IsComplete: false), -1);
        for (int step = 0; step < MaxSearchSteps && paths.Count < count && waiting.Count > 0; step++)
        {
            PartialPath path = waiting.Dequeue();
            if (path.IsComplete || path.Node is not Junction)
            {
                Link[] links = [.. path.Links()];
                double timeH = links.Sum(link => TravelS(field, link)) / Physics.SecondsPerHour;
                paths.Add(new WaterPath(path.Node, links, 100 * path.Share, timeH));
            }
            else
            {
                waiting.EnqueueRange(ExtendUpstream(field, path).Select(longer => (longer, -longer.Share)));
            }
        }

        return paths;
    }

    private static IEnumerable<PartialPath> ExtendUpstream(FlowField field, PartialPath path)
    {
        int node = path.Node.Index;
        int[] feeds = field.InflowLinks(node);
        double enteringM3s = Math.Max(-field.DrawsM3s[node], 0);
        double totalM3s = enteringM3s + feeds.Sum(link => field.InflowM3s(link, node));
        foreach (int link in feeds)
        {
            Node upstream = field.Network.Nodes[field.Topology.OtherEnd(link, node)];
            double share = path.Share * field.InflowM3s(link, node) / totalM3s;
            yield return new PartialPath(upstream, field.Network.Links[link], path, share, IsComplete: false);
        }

        // Water that enters the network at this junction has no further path.
        if (enteringM3s > 0)
        {
            yield return path with { Share = path.Share * enteringM3s / totalM3s, IsComplete = true };
        }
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
                Water arriving = link is Pipe pipe
                    ? Reaction.In(model, pipe, flowM3s).After(upstream, TravelS(field, link))
                    : upstream;
                inflow += new Parcel(flowM3s, arriving);
            }
        }

        Water mixed = field.Network.Nodes[node] switch
        {
            Junction when inflow.VolumeM3 > 0 => inflow.Water,
            Junction => new Water(double.NaN, double.NaN),
            _ => model.InitialAt(node),
        };
        return model.Leaving(node, mixed, outflowM3s, field.TimeS);
    }

    /// <summary>The last part of a path: from a node, along a link, to the rest.</summary>
    private sealed record PartialPath(Node Node, Link? Link, PartialPath? Rest, double Share, bool IsComplete)
    {
        public IEnumerable<Link> Links()
        {
            for (PartialPath? path = this; path?.Link is { } link; path = path.Rest)
            {
                yield return link;
            }
        }
    }
}
