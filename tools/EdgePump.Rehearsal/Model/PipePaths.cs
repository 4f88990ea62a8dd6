using EdgePump.Hydraulics;

namespace EdgePump.Rehearsal.Model;

/// <summary>
/// The shortest ways along the pipes and valves from one node, by Dijkstra's algorithm. Pumps bar the way.
/// </summary>
internal sealed class PipePaths
{
    private readonly Dictionary<Node, double> _sums = [];

    /// <param name="measure">What each pipe adds to a way.</param>
    private PipePaths(PipeNetwork network, Node start, Func<Pipe, double> measure)
    {
        var waiting = new PriorityQueue<Node, double>([(start, 0)]);
        while (waiting.TryDequeue(out Node? node, out double sum))
        {
            if (!_sums.TryAdd(node, sum))
            {
                continue;
            }

            foreach (int index in network.Topology.LinksAt(node.Index))
            {
                Link link = network.Links[index];
                if (link is not Pump)
                {
                    double added = link is Pipe pipe ? measure(pipe) : 0;
                    waiting.Enqueue(link.From == node ? link.To : link.From, sum + added);
                }
            }
        }
    }

    /// <summary>The ways by their length, in m.</summary>
    public static PipePaths ByLength(PipeNetwork network, Node start) => new(network, start, pipe => pipe.LengthM);

    /// <summary>The ways by the inertia of their water, L / (g A), in s2/m2.</summary>
    public static PipePaths ByInertia(PipeNetwork network, Node start) =>
        new(network, start, pipe => pipe.LengthM / (Physics.GravityMs2 * Physics.AreaM2(pipe.DiameterM)));

    /// <summary>Infinite where there is no way.</summary>
    public double To(Node node) => _sums.GetValueOrDefault(node, double.PositiveInfinity);
}
