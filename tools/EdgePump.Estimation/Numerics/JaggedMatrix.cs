using System.Numerics.Tensors;

namespace EdgePump.Estimation.Numerics;

/// <summary>
/// Operations on a dense matrix that is stored as an array of rows. Each row is one call of
/// <see cref="TensorPrimitives"/>, and rows whose factor is zero are skipped.
/// </summary>
/// <remarks>
/// This project uses only Dot and MultiplyAdd. Each further operation is a large generic method that must be compiled
/// at start-up, which costs a short run more than it saves.
/// </remarks>
internal static class JaggedMatrix
{
    public static double[][] Zeros(int rows, int columns) =>
        [.. Enumerable.Range(0, rows).Select(_ => new double[columns])];

    /// <summary>Returns the product A v.</summary>
    public static double[] Multiply(double[][] matrix, double[] vector)
    {
        double[] product = new double[matrix.Length];
        for (int row = 0; row < matrix.Length; row++)
        {
            product[row] = TensorPrimitives.Dot<double>(matrix[row], vector);
        }

        return product;
    }

    /// <summary>
    /// Returns v' A v for a positive semidefinite A. If A is the covariance of x, this is the variance of v' x.
    /// A result that rounding makes negative is returned as zero.
    /// </summary>
    public static double QuadraticForm(double[][] matrix, double[] vector)
    {
        double sum = 0;
        for (int row = 0; row < vector.Length; row++)
        {
            if (vector[row] != 0)
            {
                sum += vector[row] * TensorPrimitives.Dot<double>(matrix[row], vector);
            }
        }

        return Math.Max(sum, 0);
    }

    /// <summary>The rank-one update A = A + scale v v'.</summary>
    public static void AddOuterProduct(double[][] matrix, double scale, double[] vector)
    {
        for (int row = 0; row < vector.Length; row++)
        {
            if (vector[row] != 0)
            {
                TensorPrimitives.MultiplyAdd<double>(vector, scale * vector[row], matrix[row], matrix[row]);
            }
        }
    }
}
