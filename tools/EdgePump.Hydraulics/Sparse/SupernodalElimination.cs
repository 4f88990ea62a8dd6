using System.Numerics;
using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Sparse;

/// <summary>
/// The part of <see cref="SparseLdl"/> for the long columns of a densely meshed network. A supernode is a run of
/// consecutive columns with the same rows below it. The ends of its columns therefore line up, and its update of a
/// later column j is a dense sum that vectorises:
/// <code>
/// column j += sum over the supernode's columns k of (w_jk / d_k) (the entries of column k below row j)
/// </code>
/// w are the weights and d the pivots. Within a supernode each column is updated just before it is pivoted. The columns
/// after the supernode are updated once it is complete.
/// </summary>
internal sealed class SupernodalElimination(SymbolicFactor symbolic, double[] weights, double[] inversePivots)
{
    private const int MaxSupernodeWidth = 48;

    private readonly int[] _starts = symbolic.ColumnStart;
    private readonly int[] _rows = symbolic.Rows;
    private readonly double[] _scales = new double[MaxSupernodeWidth];
    private readonly double[] _update = new double[symbolic.Order.Length];

    /// <summary>Eliminates every column after the short ones.</summary>
    /// <returns>-1 on success or, if the matrix is singular, the unknown whose pivot is not positive.</returns>
    [MethodImpl(Jit.Hot)]
    public int Run(double[] rowSums, double[] right)
    {
        int first = symbolic.ShortColumnCount;
        while (first < inversePivots.Length)
        {
            int end = SupernodeEnd(first);
            for (int column = first; column < end; column++)
            {
                AddUpdates(first, column, Column(column));
                if (!TryPivot(column, rowSums, right))
                {
                    return symbolic.Order[column];
                }
            }

            UpdateBelow(first, end);
            first = end;
        }

        return -1;
    }

    [MethodImpl(Jit.Inline)]
    private Span<double> Column(int column) => weights.AsSpan(_starts[column], _starts[column + 1] - _starts[column]);

    [MethodImpl(Jit.Inline)]
    private int SupernodeEnd(int first)
    {
        int end = first + 1;
        while (end < inversePivots.Length && end - first < MaxSupernodeWidth && ContinuesSupernode(end))
        {
            end++;
        }

        return end;
    }

    /// <summary>
    /// Whether the previous column's rows are this column's own row and then the same rows as this one's.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private bool ContinuesSupernode(int column) =>
        Column(column - 1).Length == Column(column).Length + 1 && _rows[_starts[column - 1]] == symbolic.Order[column];

    /// <summary>Finds a column's pivot, and passes its row sum and right-hand side on to its rows.</summary>
    [MethodImpl(Jit.Hot)]
    private bool TryPivot(int column, double[] rowSums, double[] right)
    {
        int node = symbolic.Order[column];
        ReadOnlySpan<double> entries = Column(column);
        ReadOnlySpan<int> rows = _rows.AsSpan(_starts[column], entries.Length);
        double pivot = rowSums[node];
        foreach (double weight in entries)
        {
            pivot += weight;
        }

        inversePivots[column] = 1 / pivot;
        double rowSumPerPivot = rowSums[node] / pivot;
        double rightPerPivot = right[node] / pivot;
        for (int i = 0; i < entries.Length; i++)
        {
            rowSums[rows[i]] += entries[i] * rowSumPerPivot;
            right[rows[i]] += entries[i] * rightPerPivot;
        }

        return pivot > 0;
    }

    /// <summary>Updates the later columns that the supernode from first up to end has rows in.</summary>
    [MethodImpl(Jit.Hot)]
    private void UpdateBelow(int first, int end)
    {
        ReadOnlySpan<int> below = _rows.AsSpan(_starts[end - 1], Column(end - 1).Length);
        for (; below.Length > 1; below = below[1..])
        {
            int column = symbolic.ColumnOf(below[0]);
            Span<double> target = Column(column);
            Span<double> update = _update.AsSpan(0, below.Length - 1);
            if (target.Length == update.Length)
            {
                AddUpdates(first, end, target);
                continue;
            }

            // The target has rows that the supernode lacks, so the update is summed apart and then scattered.
            update.Clear();
            AddUpdates(first, end, update);
            ReadOnlySpan<int> rows = _rows.AsSpan(_starts[column], target.Length);
            for (int i = 0, entry = 0; i < update.Length; i++, entry++)
            {
                entry += rows[entry] == below[i + 1] ? 0 : rows[entry..].IndexOf(below[i + 1]);
                target[entry] += update[i];
            }
        }
    }

    /// <summary>
    /// Adds to the target, for each column from first up to end, its last target.Length entries times the entry just
    /// before them over its pivot.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void AddUpdates(int first, int end, Span<double> target)
    {
        ReadOnlySpan<int> ends = _starts.AsSpan(first + 1, end - first);
        Span<double> scales = _scales.AsSpan(0, ends.Length);
        double[] all = weights;
        for (int column = 0; column < ends.Length; column++)
        {
            scales[column] = all[ends[column] - target.Length - 1] * inversePivots[first + column];
        }

        int width = Vector<double>.Count;
        for (; target.Length >= 4 * width; target = target[(4 * width)..])
        {
            // Four sums at a time stay in registers while all the columns pass.
            Vector<double> a = new(target);
            Vector<double> b = new(target[width..]);
            Vector<double> c = new(target[(2 * width)..]);
            Vector<double> d = new(target[(3 * width)..]);
            for (int column = 0; column < ends.Length; column++)
            {
                ReadOnlySpan<double> tail = all.AsSpan(ends[column] - target.Length, 4 * width);
                var scale = new Vector<double>(scales[column]);
                a = Vector.MultiplyAddEstimate(new Vector<double>(tail), scale, a);
                b = Vector.MultiplyAddEstimate(new Vector<double>(tail[width..]), scale, b);
                c = Vector.MultiplyAddEstimate(new Vector<double>(tail[(2 * width)..]), scale, c);
                d = Vector.MultiplyAddEstimate(new Vector<double>(tail[(3 * width)..]), scale, d);
            }

            a.CopyTo(target);
            b.CopyTo(target[width..]);
            c.CopyTo(target[(2 * width)..]);
            d.CopyTo(target[(3 * width)..]);
        }

        for (int column = 0; column < ends.Length; column++)
        {
            ReadOnlySpan<double> tail = all.AsSpan(ends[column] - target.Length, target.Length);
            for (int i = 0; i < target.Length; i++)
            {
                target[i] += scales[column] * tail[i];
            }
        }
    }
}
