using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Sparse;

/// <summary>
/// Solves a symmetric system by sparse L D L^T. The matrix is held as a network of conductances: a weight between two
/// unknowns (minus the matrix entry) and each unknown's conductance to ground (its row's sum). Eliminating a node then
/// only adds positive numbers, so a shut valve beside a wide-open one, 15 powers of ten apart, loses no digits.
/// </summary>
internal sealed class SparseFactor(FactorPattern pattern)
{
    private readonly double[] _inversePivots = new double[pattern.Order.Length];
    private BlockElimination? _blocks;

    /// <summary>Filled by the caller at <see cref="FactorPattern.EntryOf"/>, and overwritten by the factor.</summary>
    public double[] Weights { get; } = new double[pattern.Rows.Length];

    /// <summary>Factorises and solves, using up <paramref name="ground"/> and <paramref name="right"/>.</summary>
    /// <returns>-1, or an unknown that nothing ties to the ground.</returns>
    [MethodImpl(Jit.Hot)]
    public int FactorAndSolve(double[] ground, double[] right, double[] solution)
    {
        int floating = EliminateListed(ground, right);
        if (floating < 0 && pattern.ListedColumns < _inversePivots.Length)
        {
            floating = (_blocks ??= new BlockElimination(pattern, Weights, _inversePivots)).Run(ground, right);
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
        int[] order = pattern.Order;
        int[] starts = pattern.ColumnStart;
        int[] rows = pattern.Rows;
        double[] weights = Weights;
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
        int[] order = pattern.Order;
        int[] starts = pattern.ColumnStart;
        int[] rows = pattern.Rows;
        int[] targets = pattern.UpdateTargets;
        double[] weights = Weights;
        double[] inversePivots = _inversePivots;
        int columns = pattern.ListedColumns;
        for (int column = 0, entry = 0, update = 0; column < columns; column++)
        {
            int node = order[column];
            int end = starts[column + 1];
            double leak = ground[node];
            double load = right[node];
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
                double share = weights[entry] * inverse;
                int row = rows[entry];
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
        int[] order = pattern.Order;
        int[] starts = pattern.ColumnStart;
        int[] rows = pattern.Rows;
        double[] weights = Weights;
        double[] inversePivots = _inversePivots;
        for (int column = order.Length - 1, entry = rows.Length - 1; column >= 0; column--)
        {
            int node = order[column];
            int start = starts[column];
            double sum = right[node];
            for (; entry >= start; entry--)
            {
                sum += weights[entry] * solution[rows[entry]];
            }

            solution[node] = sum * inversePivots[column];
        }
    }
}
