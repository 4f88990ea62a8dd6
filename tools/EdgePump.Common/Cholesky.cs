using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace EdgePump.Common;

/// <summary>
/// The Cholesky factorisation A = L L' of a small, dense, symmetric positive definite matrix, in place.
/// </summary>
/// <remarks>
/// <code>
/// L[i,j] = (A[i,j] - sum over k below j of L[i,k] L[j,k]) / L[j,j]      for j below i
/// L[i,i] = sqrt(A[i,i] - sum over k below i of L[i,k]^2)
/// </code>
/// Matrices are stored row by row, and only the lower triangle is read or written. MathNet's factorisation takes
/// two to seven times as long for 16 to 110 rows, and locating one burst needs thousands of them.
/// </remarks>
public static class Cholesky
{
    // A pivot is kept above this share of its diagonal entry, so that rounding cannot make it zero or negative.
    private const double MinPivotShare = 1e-12;

    // A plain loop is faster for shorter dot products.
    private const int MinVectorisedLength = 16;

    /// <summary>Replaces the lower triangle of A by the factor L of A + ridge I.</summary>
    /// <returns>The natural logarithm of the determinant of A + ridge I.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Factor(Span<double> matrix, int size, double ridge = 0)
    {
        double logDeterminant = 0;
        for (int row = 0; row < size; row++)
        {
            Span<double> offDiagonal = matrix.Slice(row * size, row);
            SubstituteForward(matrix, size, offDiagonal);

            double diagonal = matrix[(row * size) + row];
            double minPivot = (diagonal * MinPivotShare) + double.Epsilon;
            double pivot = Math.Max(diagonal - Dot(offDiagonal, offDiagonal), minPivot) + ridge;
            matrix[(row * size) + row] = Math.Sqrt(pivot);
            logDeterminant += Math.Log(pivot);
        }

        return logDeterminant;
    }

    /// <summary>Solves (A + ridge I) x = b. A is replaced by its factor, and b by x.</summary>
    public static void Solve(Span<double> matrix, Span<double> values, double ridge)
    {
        Factor(matrix, values.Length, ridge);
        SolveLower(matrix, values);
        SolveUpper(matrix, values);
    }

    /// <summary>Solves L x = b by forward substitution, and replaces b by x.</summary>
    public static void SolveLower(ReadOnlySpan<double> factor, Span<double> values) =>
        SubstituteForward(factor, values.Length, values);

    /// <summary>Solves L' x = b by back substitution, and replaces b by x.</summary>
    public static void SolveUpper(ReadOnlySpan<double> factor, Span<double> values)
    {
        int size = values.Length;
        for (int row = size - 1; row >= 0; row--)
        {
            values[row] /= factor[(row * size) + row];
            Span<double> earlier = values[..row];
            TensorPrimitives.MultiplyAdd(factor.Slice(row * size, row), -values[row], earlier, earlier);
        }
    }

    // Uses only as many rows of the factor as there are values.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SubstituteForward(ReadOnlySpan<double> factor, int size, Span<double> values)
    {
        for (int row = 0; row < values.Length; row++)
        {
            values[row] = (values[row] - Dot(factor.Slice(row * size, row), values)) / factor[(row * size) + row];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(ReadOnlySpan<double> shorter, ReadOnlySpan<double> longer)
    {
        if (shorter.Length >= MinVectorisedLength)
        {
            return TensorPrimitives.Dot(shorter, longer[..shorter.Length]);
        }

        double sum = 0;
        for (int index = 0; index < shorter.Length; index++)
        {
            sum += shorter[index] * longer[index];
        }

        return sum;
    }
}
