using System.Runtime.CompilerServices;
using EdgePump.Common;

namespace EdgePump.Hydraulics.Sparse;

/// <summary>
/// The symbolic factorisation for <see cref="SparseLdl"/>: the elimination order, and where the entries of L lie, in
/// compressed columns. It depends only on the network's layout, so it is worked out once.
/// The entries are found with the elimination tree, in which a column's parent is its first row below the diagonal: row
/// i has an entry in every column on the paths from i's neighbours up that tree to i.
/// </summary>
internal sealed class SymbolicFactor
{
    /// <summary>A short column has its updates listed in advance. The list grows as the square of its length.</summary>
    private const int MaxShortColumnLength = 32;
    private const int MaxListedUpdates = 1_000_000;
    private const int ExtraListedUpdatesPerColumn = 8;
    private const long MaxEntries = 60_000_000;

    private readonly int[] _columnOf;

    /// <param name="graph">Its links are the entries off the diagonal, and join unknowns only.</param>
    public SymbolicFactor(Topology graph, int[] unknowns)
    {
        Order = EliminationOrder.Of(graph, unknowns);
        _columnOf = new int[graph.NodeCount];
        ColumnStart = new int[Order.Length + 1];
        Rows = FindRows(graph);
        ShortColumnCount = CountShortColumns(out int updateCount);
        UpdateTargets = ListUpdates(updateCount);
    }

    /// <summary>The node that each column eliminates.</summary>
    public int[] Order { get; }

    /// <summary>Column c has the entries from ColumnStart[c] up to ColumnStart[c + 1].</summary>
    public int[] ColumnStart { get; }

    /// <summary>The node of each entry. Within a column they stand in order of elimination.</summary>
    public int[] Rows { get; }

    /// <summary>
    /// How many leading columns are short enough to have their updates in <see cref="UpdateTargets"/>.
    /// </summary>
    public int ShortColumnCount { get; }

    /// <summary>For each pair of entries in each short column, the entry that their product is added to.</summary>
    public int[] UpdateTargets { get; }

    public int ColumnOf(int node) => _columnOf[node];

    /// <summary>The index of the entry between two nodes.</summary>
    [MethodImpl(Jit.Hot)]
    public int EntryOf(int node, int other)
    {
        int column = Math.Min(_columnOf[node], _columnOf[other]);
        int row = column == _columnOf[node] ? other : node;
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

    /// <summary>
    /// Visits every entry of L, and advances its column's cursor. Without <paramref name="rows"/> to fill, this counts
    /// the entries of each column.
    /// </summary>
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
                int column = _columnOf[graph.OtherEnd(link, node)];
                while (column < row && seenInRow[column] != row)
                {
                    seenInRow[column] = row;
                    rows?[cursor[column]] = node;
                    cursor[column]++;
                    entries++;
                    if (parent[column] == 0)
                    {
                        parent[column] = row;
                    }

                    column = parent[column];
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
    private int CountShortColumns(out int updateCount)
    {
        int columns = 0;
        updateCount = 0;
        while (columns < Order.Length && updateCount < MaxListedUpdates + (ExtraListedUpdatesPerColumn * columns))
        {
            int length = ColumnStart[columns + 1] - ColumnStart[columns];
            if (length > MaxShortColumnLength)
            {
                break;
            }

            updateCount += length * (length - 1) / 2;
            columns++;
        }

        return columns;
    }

    [MethodImpl(Jit.Hot)]
    private int[] ListUpdates(int updateCount)
    {
        int[] targets = new int[updateCount];
        int update = 0;
        for (int column = 0; column < ShortColumnCount; column++)
        {
            int end = ColumnStart[column + 1];
            for (int first = ColumnStart[column]; first < end; first++)
            {
                for (int second = first + 1; second < end; second++)
                {
                    targets[update] = EntryOf(Rows[first], Rows[second]);
                    update++;
                }
            }
        }

        return targets;
    }
}
