using System.Numerics.Tensors;

namespace EdgePump.Bursts.Flow;

/// <summary>
/// Solves small normal equations. MathNet's Cholesky starts threads for each column, which costs more than the solve.
/// </summary>
internal static class LeastSquares
{
    /// <summary>
    /// Solves (A + ridge I) x = b for a symmetric A, of which the lower triangle is read and overwritten.
    /// </summary>
    public static double[] Solve(double[][] matrix, double[] right, double ridge)
    {
        int size = right.Length;
        double[] solution = new double[size];
        for (int i = 0; i < size; i++)
        {
            double[] row = matrix[i];
            for (int j = 0; j <= i; j++)
            {
                double rest = row[j] - TensorPrimitives.Dot<double>(row.AsSpan(0, j), matrix[j].AsSpan(0, j));
                row[j] = j < i ? rest / matrix[j][j] : Math.Sqrt(Math.Max(rest, 0) + ridge);
            }

            solution[i] = (right[i] - TensorPrimitives.Dot<double>(row.AsSpan(0, i), solution.AsSpan(0, i))) / row[i];
        }

        for (int i = size - 1; i >= 0; i--)
        {
            solution[i] /= matrix[i][i];
            Span<double> earlier = solution.AsSpan(0, i);
            TensorPrimitives.MultiplyAdd<double>(matrix[i].AsSpan(0, i), -solution[i], earlier, earlier);
        }

        return solution;
    }
}
