using System.Runtime.CompilerServices;
using CSparse;
using CSparse.Double;
using CSparse.Ordering;
using CSparse.Storage;

namespace EdgePump.Hydraulics.Sparse;

/// <summary>
/// Orders unknowns so that eliminating them makes few new entries. A pipe network is mostly branches and chains, which
/// rounds of minimum degree remove cheaply. No two nodes of a round are neighbours, so the processor can overlap their
/// arithmetic. A large meshed core, if one is left, is ordered by approximate minimum degree.
/// </summary>
internal sealed class EliminationOrder
{
    /// <summary>A round that removes less than one node in so many admits a higher degree.</summary>
    private const int SlowRound = 40;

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
                Join(node, graph.OtherEnd(link, node));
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
        for (int round = 1, limit = 1; count > 0; round++)
        {
            if (IsLargeCore(count, limit))
            {
                OrderCore(remaining[..count]);
                break;
            }

            int left = RunRound(remaining, count, round, limit);
            limit += (count - left) * SlowRound < count ? 1 : 0;
            count = left;
        }

        return _order;
    }

    [MethodImpl(Jit.Hot)]
    private int RunRound(int[] remaining, int count, int round, int limit)
    {
        for (int degree = 1; degree <= limit; degree++)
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
                    remaining[kept++] = node;
                }
            }

            count = kept;
        }

        return count;
    }

    [MethodImpl(Jit.Hot)]
    private void Eliminate(int node, int round)
    {
        _order[_eliminated++] = node;
        ReadOnlySpan<int> around = _neighbours[node].AsSpan(0, _degree[node]);
        foreach (int neighbour in around)
        {
            int[] list = _neighbours[neighbour];
            list[Array.IndexOf(list, node)] = list[--_degree[neighbour]];
            _touchedInRound[neighbour] = round;
            foreach (int other in around)
            {
                Join(neighbour, other);
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Join(int node, int other)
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

        _neighbours[node][_degree[node]++] = other;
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
            _order[_eliminated++] = core[place];
        }
    }
}
