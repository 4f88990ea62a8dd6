using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics;

/// <summary>A graph in compressed adjacency form: the two ends of each link, and the links at each node.</summary>
internal sealed class Topology
{
    /// <summary>The links at node n are in _links, from _firstLink[n] up to _firstLink[n + 1].</summary>
    private readonly int[] _firstLink;
    private readonly int[] _links;

    [MethodImpl(Jit.Hot)]
    public Topology(int nodeCount, int[] from, int[] to)
    {
        From = from;
        To = to;
        _firstLink = new int[nodeCount + 1];
        _links = new int[2 * from.Length];

        // A counting sort: count each node's links, sum the counts, and fill each node's range from its end.
        for (int link = 0; link < from.Length; link++)
        {
            _firstLink[from[link]]++;
            _firstLink[to[link]]++;
        }

        for (int node = 1; node <= nodeCount; node++)
        {
            _firstLink[node] += _firstLink[node - 1];
        }

        for (int link = from.Length - 1; link >= 0; link--)
        {
            _firstLink[from[link]]--;
            _links[_firstLink[from[link]]] = link;
            _firstLink[to[link]]--;
            _links[_firstLink[to[link]]] = link;
        }
    }

    public int[] From { get; }

    public int[] To { get; }

    public int NodeCount => _firstLink.Length - 1;

    public ReadOnlySpan<int> LinksAt(int node) =>
        _links.AsSpan(_firstLink[node], _firstLink[node + 1] - _firstLink[node]);

    public int OtherEnd(int link, int node) => From[link] + To[link] - node;

    /// <summary>Marks the nodes that can be reached from <paramref name="starts"/> along passable links.</summary>
    public bool[] ReachableFrom(IEnumerable<int> starts, Func<int, bool> isPassable)
    {
        bool[] reached = new bool[NodeCount];
        var waiting = new Stack<int>(starts);
        foreach (int start in waiting)
        {
            reached[start] = true;
        }

        while (waiting.TryPop(out int node))
        {
            foreach (int link in LinksAt(node))
            {
                int other = OtherEnd(link, node);
                if (!reached[other] && isPassable(link))
                {
                    reached[other] = true;
                    waiting.Push(other);
                }
            }
        }

        return reached;
    }
}
