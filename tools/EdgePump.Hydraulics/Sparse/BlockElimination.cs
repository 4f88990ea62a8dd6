using System.Numerics;
using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Sparse;

/// <summary>
/// Eliminates the long columns of a meshed network. A block is a run of columns with the same rows below it, so their
/// ends line up and all that they add to a later column is one sum of dense vectors.
/// </summary>
internal sealed class BlockElimination(FactorPattern pattern, double[] weights, double[] inversePivots)
{
    private const int WidestBlock = 48;

    private readonly int[] _starts = pattern.ColumnStart;
    private readonly int[] _rows = pattern.Rows;
    private readonly double[] _scales = new double[WidestBlock];
    private readonly double[] _update = new double[pattern.Order.Length];

    /// <returns>-1, or an unknown that nothing ties to the ground.</returns>
    [MethodImpl(Jit.Hot)]
    public int Run(double[] ground, double[] right)
    {
        for (int first = pattern.ListedColumns, end; first < inversePivots.Length; first = end)
        {
            end = BlockEnd(first);
            for (int column = first; column < end; column++)
            {
                AddTails(first, column, Column(column));
                if (!Pivot(column, ground, right))
                {
                    return pattern.Order[column];
                }
            }

            UpdateBelow(first, end);
        }

        return -1;
    }

    [MethodImpl(Jit.Inline)]
    private Span<double> Column(int column) => weights.AsSpan(_starts[column], _starts[column + 1] - _starts[column]);

    [MethodImpl(Jit.Inline)]
    private int BlockEnd(int first)
    {
        int end = first + 1;
        while (end < inversePivots.Length && end - first < WidestBlock
            && Column(end - 1).Length == Column(end).Length + 1 && _rows[_starts[end - 1]] == pattern.Order[end])
        {
            end++;
        }

        return end;
    }

    [MethodImpl(Jit.Hot)]
    private bool Pivot(int column, double[] ground, double[] right)
    {
        int node = pattern.Order[column];
        ReadOnlySpan<double> entries = Column(column);
        ReadOnlySpan<int> rows = _rows.AsSpan(_starts[column], entries.Length);
        double pivot = ground[node];
        foreach (double weight in entries)
        {
            pivot += weight;
        }

        inversePivots[column] = 1 / pivot;
        double leak = ground[node] / pivot;
        double load = right[node] / pivot;
        for (int i = 0; i < entries.Length; i++)
        {
            ground[rows[i]] += entries[i] * leak;
            right[rows[i]] += entries[i] * load;
        }

        return pivot > 0;
    }

    [MethodImpl(Jit.Hot)]
    private void UpdateBelow(int first, int end)
    {
        ReadOnlySpan<int> below = _rows.AsSpan(_starts[end - 1], Column(end - 1).Length);
        for (; below.Length > 1; below = below[1..])
        {
            int column = pattern.ColumnOf(below[0]);
            Span<double> target = Column(column);
            Span<double> update = _update.AsSpan(0, below.Length - 1);
            if (target.Length == update.Length)
            {
                AddTails(first, end, target);
                continue;
            }

            update.Clear();
            AddTails(first, end, update);
            ReadOnlySpan<int> rows = _rows.AsSpan(_starts[column], target.Length);
            for (int i = 0, entry = 0; i < update.Length; i++, entry++)
            {
                entry += rows[entry] == below[i + 1] ? 0 : rows[entry..].IndexOf(below[i + 1]);
                target[entry] += update[i];
            }
        }
    }

    /// <summary>
    /// Adds the end of each column, as long as the target, times the entry just before it over its pivot.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private void AddTails(int first, int end, Span<double> target)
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
