using System.Numerics;
using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Sparse;

/// <summary>
/// Solves a symmetric system by sparse L D L^T. The matrix is held as a network of conductances: a weight between two
/// unknowns (minus the matrix entry) and each unknown's conductance to ground (its row's sum). Eliminating a node then only
/// adds positive numbers, so a shut valve beside a wide-open one, 15 powers of ten apart, loses no digits.
/// </summary>
internal sealed class SparseFactor(FactorPattern pattern)
{
    private const int WidestBlock = 64;

    private readonly double[] _inversePivots = new double[pattern.Order.Length];
    private double[] _blockUpdate = [];

    /// <summary>Filled by the caller at <see cref="FactorPattern.EntryOf"/>, and overwritten by the factor.</summary>
    public double[] Weights { get; } = new double[pattern.Rows.Length];

    /// <summary>Factorises and solves, using up <paramref name="ground"/> and <paramref name="right"/>.</summary>
    /// <returns>-1, or an unknown that nothing ties to the ground.</returns>
    [MethodImpl(Jit.Hot)]
    public int FactorAndSolve(double[] ground, double[] right, double[] solution)
    {
        int floating = EliminateListed(ground, right);
        for (int column = pattern.ListedColumns; floating < 0 && column < _inversePivots.Length;)
        {
            int end = BlockEnd(column);
            floating = EliminateBlock(column, end, ground, right);
            column = end;
        }

        if (floating < 0)
        {
            SubstituteBack(right, solution);
        }

        return floating;
    }

    /// <summary>Solves with the last factor for another right-hand side, which is used up.</summary>
    [MethodImpl(Jit.Hot)]
    public void Solve(double[] right, double[] solution)
    {
        (int[] order, int[] starts, int[] rows, double[] weights) = (pattern.Order, pattern.ColumnStart, pattern.Rows, Weights);
        for (int column = 0; column < order.Length; column++)
        {
            double share = right[order[column]] * _inversePivots[column];
            for (int entry = starts[column]; entry < starts[column + 1]; entry++)
            {
                right[rows[entry]] += weights[entry] * share;
            }
        }

        SubstituteBack(right, solution);
    }

    [MethodImpl(Jit.Hot)]
    private int EliminateListed(double[] ground, double[] right)
    {
        (int[] order, int[] starts, int[] rows, int[] targets) =
            (pattern.Order, pattern.ColumnStart, pattern.Rows, pattern.UpdateTargets);
        (double[] weights, double[] inversePivots, int columns) = (Weights, _inversePivots, pattern.ListedColumns);
        for (int column = 0, entry = 0, update = 0; column < columns; column++)
        {
            (int node, int end) = (order[column], starts[column + 1]);
            (double leak, double load) = (ground[node], right[node]);
            double pivot = leak;
            for (int other = entry; other < end; other++)
            {
                pivot += weights[other];
            }

            if (!(pivot > 0))
            {
                return node;
            }

            double inverse = inversePivots[column] = 1 / pivot;
            for (; entry < end; entry++)
            {
                (double share, int row) = (weights[entry] * inverse, rows[entry]);
                ground[row] += share * leak;
                right[row] += share * load;
                for (int other = entry + 1; other < end; other++)
                {
                    weights[targets[update++]] += share * weights[other];
                }
            }
        }

        return -1;
    }

    [MethodImpl(Jit.Hot)]
    private void SubstituteBack(double[] right, double[] solution)
    {
        (int[] order, int[] starts, int[] rows) = (pattern.Order, pattern.ColumnStart, pattern.Rows);
        (double[] weights, double[] inversePivots) = (Weights, _inversePivots);
        for (int column = order.Length - 1, entry = rows.Length - 1; column >= 0; column--)
        {
            (int node, int start) = (order[column], starts[column]);
            double sum = right[node];
            for (; entry >= start; entry--)
            {
                sum += weights[entry] * solution[rows[entry]];
            }

            solution[node] = sum * inversePivots[column];
        }
    }

    // A block is a run of columns with the same rows below it, so that its arithmetic is on dense vectors.
    private int BlockEnd(int first)
    {
        int end = first + 1;
        while (end < _inversePivots.Length && end - first < WidestBlock && Column(end - 1).Length == Column(end).Length + 1
            && pattern.Rows[pattern.ColumnStart[end - 1]] == pattern.Order[end])
        {
            end++;
        }

        return end;
    }

    [MethodImpl(Jit.Hot)]
    private int EliminateBlock(int first, int end, double[] ground, double[] right)
    {
        for (int column = first; column < end; column++)
        {
            int node = pattern.Order[column];
            Span<double> weights = Column(column);
            double pivot = ground[node];
            foreach (double weight in weights)
            {
                pivot += weight;
            }

            if (!(pivot > 0))
            {
                return node;
            }

            double inverse = _inversePivots[column] = 1 / pivot;
            for (int i = 0; i < weights.Length; i++)
            {
                (double share, int row) = (weights[i] * inverse, pattern.Rows[pattern.ColumnStart[column] + i]);
                ground[row] += share * ground[node];
                right[row] += share * right[node];
                if (column + 1 + i < end)
                {
                    AddScaled(Column(column + 1 + i), weights[(i + 1)..], share);
                }
            }
        }

        UpdateBelowBlock(first, end);
        return -1;
    }

    [MethodImpl(Jit.Hot)]
    private void UpdateBelowBlock(int first, int end)
    {
        int[] rows = pattern.Rows;
        ReadOnlySpan<int> below = rows.AsSpan(pattern.ColumnStart[end - 1]..pattern.ColumnStart[end]);
        if (_blockUpdate.Length < below.Length)
        {
            _blockUpdate = new double[2 * below.Length];
        }

        for (int i = 0; i < below.Length - 1; i++)
        {
            Span<double> update = _blockUpdate.AsSpan(0, below.Length - i - 1);
            update.Clear();
            for (int column = first; column < end; column++)
            {
                Span<double> tail = Column(column)[^(update.Length + 1)..];
                AddScaled(update, tail[1..], tail[0] * _inversePivots[column]);
            }

            for (int j = 0, entry = pattern.ColumnStart[pattern.ColumnOf(below[i])]; j < update.Length; entry++)
            {
                if (rows[entry] == below[i + 1 + j])
                {
                    Weights[entry] += update[j++];
                }
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private Span<double> Column(int column) => Weights.AsSpan(pattern.ColumnStart[column]..pattern.ColumnStart[column + 1]);

    [MethodImpl(Jit.Inline)]
    private static void AddScaled(Span<double> target, ReadOnlySpan<double> source, double scale)
    {
        int i = 0;
        for (; i <= source.Length - Vector<double>.Count; i += Vector<double>.Count)
        {
            (new Vector<double>(target[i..]) + (new Vector<double>(source[i..]) * scale)).CopyTo(target[i..]);
        }

        for (; i < source.Length; i++)
        {
            target[i] += source[i] * scale;
        }
    }
}
