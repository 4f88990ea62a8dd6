using MathNet.Numerics.LinearAlgebra;

namespace EdgePump.Estimation.Pressure;

/// <summary>
/// Least squares with a standard error for each factor. Columns that repeat each other share their effect.
/// </summary>
internal sealed class LinearFit
{
    /// <param name="rows">Each sample's regressors, with a 1 among them for a constant.</param>
    public LinearFit(IEnumerable<double[]> rows, IReadOnlyList<double> targets)
    {
        Matrix<double> design = Matrix<double>.Build.DenseOfRowArrays(rows);
        Vector<double> target = Vector<double>.Build.DenseOfEnumerable(targets);

        // Flows are thousands of times larger than constants, which would hide small singular values.
        Matrix<double> unscale =
            Matrix<double>.Build.DiagonalOfDiagonalVector(design.ColumnNorms(2).Map(norm => norm > 0 ? 1 / norm : 0));
        Matrix<double> scaled = design * unscale;
        Matrix<double> inverse = unscale * scaled.TransposeThisAndMultiply(scaled).PseudoInverse() * unscale;
        Vector<double> factors = inverse * design.TransposeThisAndMultiply(target);
        Factors = [.. factors];
        SquaredError = Math.Pow(((design * factors) - target).L2Norm(), 2);
        double variance = SquaredError / Math.Max(1, design.RowCount - design.ColumnCount);
        StandardErrors = [.. inverse.Diagonal().Select(share => Math.Sqrt(share * variance))];
    }

    public double[] Factors { get; }

    public double[] StandardErrors { get; }

    public double SquaredError { get; }

    public double At(double[] row) => row.Zip(Factors, (value, factor) => value * factor).Sum();
}
