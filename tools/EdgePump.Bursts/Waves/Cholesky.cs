using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace EdgePump.Bursts.Waves;

/// <summary>
/// Cholesky's method in place on small row-major matrices. It runs thousands of times per event, so it allocates
/// nothing.
/// </summary>
internal static class Cholesky
{
    /// <summary>Replaces the lower triangle by the factor, and gives the log of the matrix's determinant.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Factor(Span<double> matrix, int size)
    {
        double logDeterminant = 0;
        for (int row = 0; row < size; row++)
        {
            Span<double> current = matrix.Slice(row * size, row + 1);
            SolveLower(matrix, size, current[..row]);

            // Rounding must not make a pivot negative.
            double pivot = Math.Max(
                current[row] - Dot(current[..row], current),
                (current[row] * 1e-12) + double.Epsilon);
            current[row] = Math.Sqrt(pivot);
            logDeterminant += Math.Log(pivot);
        }

        return logDeterminant;
    }

    public static double[] SolveLower(double[] factor, double[] values)
    {
        SolveLower(factor, values.Length, values);
        return values;
    }

    public static double[] SolveUpper(double[] factor, double[] values)
    {
        for (int row = values.Length - 1; row >= 0; row--)
        {
            values[row] /= factor[row * (values.Length + 1)];
            TensorPrimitives.MultiplyAdd(factor.AsSpan(row * values.Length, row), -values[row],
                values.AsSpan(0, row), values.AsSpan(0, row));
        }

        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SolveLower(ReadOnlySpan<double> factor, int size, Span<double> values)
    {
        for (int row = 0; row < values.Length; row++)
        {
            values[row] = (values[row] - Dot(factor.Slice(row * size, row), values)) / factor[row * (size + 1)];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Dot(ReadOnlySpan<double> shorter, ReadOnlySpan<double> longer)
    {
        if (shorter.Length >= 16)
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
