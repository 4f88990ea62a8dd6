using System.Runtime.CompilerServices;
using CSparse;
using CSparse.Double;
using CSparse.Ordering;
using CSparse.Storage;

namespace EdgePump.Hydraulics.Sparse;

/// <summary>
/// The fill-reducing ordering for <see cref="SparseLdl"/>, by multiple minimum degree. Eliminating a node joins all its
/// neighbours to each other, so the nodes with the fewest neighbours (the lowest degree) go first. A pipe network is
/// mostly branches and chains, which this removes cheaply.
/// Each round eliminates nodes up to a degree limit, no two of them neighbours, so that the processor can overlap their
/// arithmetic. The limit rises when a round removes few. A large meshed core, if one is left, is ordered by CSparse's
/// approximate minimum degree (AMD).
/// </summary>
internal sealed class EliminationOrder
{
    /// <summary>A round that removes less than one node in so many admits a higher degree.</summary>
    private const int SlowRoundRatio = 40;

    /// <summary>By node: its neighbours in the elimination graph, of which the first _degree are in use.</summary>
    private readonly int[][] _neighbours;
    private readonly int[] _degree;
    private readonly int[] _touchedInRound;
    private readonly int[] _order;
    private int _eliminated;

    [MethodImpl(Jit.Hot)]
    private EliminationOrder(Topology graph, int[] unknowns)
    {
        _neighbours = new int[graph.NodeCount][];
        _degree = new int[graph.NodeCount];
        _touchedInRound = new int[graph.NodeCount];
        _order = (int[])unknowns.Clone();
        foreach (int node in unknowns)
        {
            _neighbours[node] = new int[graph.LinksAt(node).Length + 1];
            foreach (int link in graph.LinksAt(node))
            {
                AddNeighbour(node, graph.OtherEnd(link, node));
            }
        }
    }

    /// <param name="graph">Its links join unknowns only.</param>
    public static int[] Of(Topology graph, int[] unknowns) => new EliminationOrder(graph, unknowns).Run();

    // Measured on street grids: the more nodes are left, the sooner the better ordering repays its cost.
    private static bool IsLargeCore(int count, int degree) => (count, degree) is ( > 5000, > 6) or ( > 300, > 12);

    private int[] Run()
    {
        int[] remaining = (int[])_order.Clone();
        int count = remaining.Length;
        int maxDegree = 1;
        for (int round = 1; count > 0; round++)
        {
            if (IsLargeCore(count, maxDegree))
            {
                OrderCore(remaining[..count]);
                break;
            }

            int left = RunRound(remaining, count, round, maxDegree);
            if ((count - left) * SlowRoundRatio < count)
            {
                maxDegree++;
            }

            count = left;
        }

        return _order;
    }

    /// <returns>How many nodes are left. They are moved to the front of <paramref name="remaining"/>.</returns>
    [MethodImpl(Jit.Hot)]
    private int RunRound(int[] remaining, int count, int round, int maxDegree)
    {
        for (int degree = 1; degree <= maxDegree; degree++)
        {
            int kept = 0;
            for (int i = 0; i < count; i++)
            {
                int node = remaining[i];
                if (_degree[node] <= degree && _touchedInRound[node] != round)
                {
                    Eliminate(node, round);
                }
                else
                {
                    remaining[kept] = node;
                    kept++;
                }
            }

            count = kept;
        }

        return count;
    }

    [MethodImpl(Jit.Hot)]
    private void Eliminate(int node, int round)
    {
        _order[_eliminated] = node;
        _eliminated++;
        ReadOnlySpan<int> around = _neighbours[node].AsSpan(0, _degree[node]);
        foreach (int neighbour in around)
        {
            int[] list = _neighbours[neighbour];
            _degree[neighbour]--;
            list[Array.IndexOf(list, node)] = list[_degree[neighbour]];
            _touchedInRound[neighbour] = round;
            foreach (int other in around)
            {
                AddNeighbour(neighbour, other);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void AddNeighbour(int node, int other)
    {
        int degree = _degree[node];
        if (other == node || Array.IndexOf(_neighbours[node], other, 0, degree) >= 0)
        {
            return;
        }

        if (degree == _neighbours[node].Length)
        {
            Array.Resize(ref _neighbours[node], 2 * degree);
        }

        _neighbours[node][degree] = other;
        _degree[node]++;
    }

    private void OrderCore(int[] core)
    {
        int[] placeOf = new int[_degree.Length];
        for (int place = 0; place < core.Length; place++)
        {
            placeOf[core[place]] = place;
        }

        var entries = new CoordinateStorage<double>(core.Length, core.Length, core.Sum(node => _degree[node] + 1));
        foreach (int node in core)
        {
            entries.At(placeOf[node], placeOf[node], 1);
            foreach (int neighbour in _neighbours[node].AsSpan(0, _degree[node]))
            {
                entries.At(placeOf[neighbour], placeOf[node], 1);
            }
        }

        int[] places = AMD.Generate(SparseMatrix.OfIndexed(entries), ColumnOrdering.MinimumDegreeAtPlusA);
        foreach (int place in places.AsSpan(0, core.Length))
        {
            _order[_eliminated] = core[place];
            _eliminated++;
        }
    }
}
