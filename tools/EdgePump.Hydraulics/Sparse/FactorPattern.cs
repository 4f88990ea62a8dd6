using System.Runtime.CompilerServices;
using EdgePump.Common;

namespace EdgePump.Hydraulics.Sparse;

/// <summary>Where the entries of a factor lie. It depends on the layout alone, so it is worked out once.</summary>
internal sealed class FactorPattern
{
    private const int LongestListedColumn = 32;
    private const int MaxListedUpdates = 1_000_000;
    private const long MaxEntries = 60_000_000;

    private readonly int[] _columnOf;

    /// <param name="graph">Its links are the entries off the diagonal, and join unknowns only.</param>
    public FactorPattern(Topology graph, int[] unknowns)
    {
        Order = EliminationOrder.Of(graph, unknowns);
        _columnOf = new int[graph.NodeCount];
        ColumnStart = new int[Order.Length + 1];
        Rows = FindRows(graph);
        (ListedColumns, UpdateTargets) = ListUpdates();
    }

    /// <summary>The node that each column eliminates.</summary>
    public int[] Order { get; }

    public int[] ColumnStart { get; }

    /// <summary>The node of each entry. Within a column they stand in order of elimination.</summary>
    public int[] Rows { get; }

    /// <summary>
    /// How many leading columns are short enough to have their updates in <see cref="UpdateTargets"/>.
    /// </summary>
    public int ListedColumns { get; }

    /// <summary>For each pair of entries in each listed column, the entry that their product is added to.</summary>
    public int[] UpdateTargets { get; }

    public int ColumnOf(int node) => _columnOf[node];

    [MethodImpl(Jit.Hot)]
    public int EntryOf(int node, int other)
    {
        (int column, int row) =
            _columnOf[node] < _columnOf[other] ? (_columnOf[node], other) : (_columnOf[other], node);
        return Array.IndexOf(Rows, row, ColumnStart[column]);
    }

    private int[] FindRows(Topology graph)
    {
        int[] cursor = new int[Order.Length];
        WalkRows(graph, cursor, null);
        AccumulateStarts(cursor);
        int[] rows = new int[ColumnStart[^1]];
        WalkRows(graph, ColumnStart[..^1], rows);
        return rows;
    }

    [MethodImpl(Jit.Hot)]
    private void AccumulateStarts(int[] lengths)
    {
        for (int column = 0; column < lengths.Length; column++)
        {
            ColumnStart[column + 1] = ColumnStart[column] + lengths[column];
        }
    }

    // A row's entries lie on the paths from its neighbours up the elimination tree. Without rows to fill, they are
    // counted.
    [MethodImpl(Jit.Hot)]
    private void WalkRows(Topology graph, int[] cursor, int[]? rows)
    {
        int[] parent = new int[Order.Length];
        int[] seenInRow = new int[Order.Length];
        long entries = 0;
        for (int column = 0; column < Order.Length; column++)
        {
            _columnOf[Order[column]] = column;
        }

        for (int row = 1; row < Order.Length && entries <= MaxEntries; row++)
        {
            int node = Order[row];
            foreach (int link in graph.LinksAt(node))
            {
                for (
                    int column = _columnOf[graph.OtherEnd(link, node)];
                    column < row && seenInRow[column] != row;
                    entries++)
                {
                    seenInRow[column] = row;
                    int entry = cursor[column]++;
                    rows?[entry] = node;
                    column = parent[column] == 0 ? parent[column] = row : parent[column];
                }
            }
        }

        if (entries > MaxEntries)
        {
            throw TooMeshed();
        }
    }

    private static CannotCompleteException TooMeshed() =>
        new($"The network is too densely meshed: its equations would need more than {MaxEntries:N0} entries.");

    [MethodImpl(Jit.Hot)]
    private (int Columns, int[] Targets) ListUpdates()
    {
        int columns = 0;
        int updates = 0;
        for (; columns < Order.Length && updates < MaxListedUpdates + (8 * columns); columns++)
        {
            int length = ColumnStart[columns + 1] - ColumnStart[columns];
            if (length > LongestListedColumn)
            {
                break;
            }

            updates += length * (length - 1) / 2;
        }

        int[] targets = new int[updates];
        for (int column = 0, update = 0; column < columns; column++)
        {
            for (int first = ColumnStart[column], end = ColumnStart[column + 1]; first < end; first++)
            {
                for (int second = first + 1; second < end; second++)
                {
                    targets[update++] = EntryOf(Rows[first], Rows[second]);
                }
            }
        }

        return (columns, targets);
    }
}
