using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Sparse;

/// <summary>
/// Solves a sparse symmetric positive definite system A x = b by L D L^T factorisation. A is stored as its weights w_ij
/// = -A_ij off the diagonal and its row sums s_i, not its diagonal. Eliminating unknown k is then
/// <code>
/// pivot      d_k = s_k + sum of w_kj
/// for all remaining neighbours i and j of k:
///            w_ij += w_ik w_kj / d_k        s_i += w_ik s_k / d_k        b_i += w_ik b_k / d_k
/// and, backwards at the end,  x_k = (b_k + sum of w_kj x_j) / d_k
/// </code>
/// For a network of conductances this never subtracts within the matrix (as in the Grassmann-Taksar-Heyman algorithm).
/// So a closed valve beside an open one, 15 powers of ten apart, loses no digits. Short columns are eliminated here,
/// and long ones by <see cref="SupernodalElimination"/>.
/// </summary>
internal sealed class SparseLdl(SymbolicFactor symbolic)
{
    private readonly double[] _inversePivots = new double[symbolic.Order.Length];
    private SupernodalElimination? _supernodes;

    /// <summary>Filled by the caller at <see cref="SymbolicFactor.EntryOf"/>, and overwritten by the factor.</summary>
    public double[] Weights { get; } = new double[symbolic.Rows.Length];

    /// <summary>Factorises and solves. It overwrites <paramref name="rowSums"/> and <paramref name="right"/>.</summary>
    /// <returns>-1 on success or, if the matrix is singular, the unknown whose pivot is not positive.</returns>
    [MethodImpl(Jit.Hot)]
    public int FactorAndSolve(double[] rowSums, double[] right, double[] solution)
    {
        int singularNode = EliminateShortColumns(rowSums, right);
        if (singularNode < 0 && symbolic.ShortColumnCount < _inversePivots.Length)
        {
            _supernodes ??= new SupernodalElimination(symbolic, Weights, _inversePivots);
            singularNode = _supernodes.Run(rowSums, right);
        }

        if (singularNode < 0)
        {
            SubstituteBack(right, solution);
        }

        return singularNode;
    }

    /// <summary>Solves with the last factor for another right-hand side, which is overwritten.</summary>
    [MethodImpl(Jit.Hot)]
    public void Solve(double[] right, double[] solution)
    {
        int[] order = symbolic.Order;
        int[] starts = symbolic.ColumnStart;
        int[] rows = symbolic.Rows;
        double[] weights = Weights;
        for (int column = 0; column < order.Length; column++)
        {
            double multiplier = right[order[column]] * _inversePivots[column];
            for (int entry = starts[column]; entry < starts[column + 1]; entry++)
            {
                right[rows[entry]] += weights[entry] * multiplier;
            }
        }

        SubstituteBack(right, solution);
    }

    [MethodImpl(Jit.Hot)]
    private int EliminateShortColumns(double[] rowSums, double[] right)
    {
        int[] order = symbolic.Order;
        int[] starts = symbolic.ColumnStart;
        int[] rows = symbolic.Rows;
        int[] targets = symbolic.UpdateTargets;
        double[] weights = Weights;
        double[] inversePivots = _inversePivots;
        int columns = symbolic.ShortColumnCount;
        int entry = 0;
        int update = 0;
        for (int column = 0; column < columns; column++)
        {
            int node = order[column];
            int end = starts[column + 1];
            double rowSum = rowSums[node];
            double rightHere = right[node];
            double pivot = rowSum;
            for (int other = entry; other < end; other++)
            {
                pivot += weights[other];
            }

            if (!(pivot > 0))
            {
                return node;
            }

            double inverse = 1 / pivot;
            inversePivots[column] = inverse;
            for (; entry < end; entry++)
            {
                double multiplier = weights[entry] * inverse;
                int row = rows[entry];
                rowSums[row] += multiplier * rowSum;
                right[row] += multiplier * rightHere;
                for (int other = entry + 1; other < end; other++)
                {
                    weights[targets[update]] += multiplier * weights[other];
                    update++;
                }
            }
        }

        return -1;
    }

    [MethodImpl(Jit.Hot)]
    private void SubstituteBack(double[] right, double[] solution)
    {
        int[] order = symbolic.Order;
        int[] starts = symbolic.ColumnStart;
        int[] rows = symbolic.Rows;
        double[] weights = Weights;
        double[] inversePivots = _inversePivots;
        int entry = rows.Length - 1;
        for (int column = order.Length - 1; column >= 0; column--)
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
