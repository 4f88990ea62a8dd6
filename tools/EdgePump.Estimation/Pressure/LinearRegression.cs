using MathNet.Numerics.LinearAlgebra;

namespace EdgePump.Estimation.Pressure;

/// <summary>Ordinary least-squares regression, with a standard error for each coefficient.</summary>
/// <remarks>
/// For the design matrix X, with n rows and k columns, and the targets y:
/// <code>
///   b = (X' X)^+ X' y
///   s^2 = |X b - y|^2 / (n - k)
///   standard error of b_j = sqrt(s^2 ((X' X)^+)_jj)
/// </code>
/// Because ^+ is the pseudo-inverse, collinear columns share their effect, and a column of zeros has none.
/// </remarks>
internal sealed class LinearRegression
{
    /// <param name="rows">Each sample's regressors. Include a 1 among them for a constant term.</param>
    public LinearRegression(IEnumerable<double[]> rows, IReadOnlyList<double> targets)
    {
        Matrix<double> design = Matrix<double>.Build.DenseOfRowArrays(rows);
        Vector<double> target = Vector<double>.Build.DenseOfEnumerable(targets);

        // The columns are scaled to unit length. A column of flows is thousands of times larger than one of ones, and
        // would otherwise make the pseudo-inverse discard singular values that matter.
        Vector<double> columnScales = design.ColumnNorms(2).Map(norm => norm > 0 ? 1 / norm : 0);
        Matrix<double> scaling = Matrix<double>.Build.DiagonalOfDiagonalVector(columnScales);
        Matrix<double> scaled = design * scaling;
        Matrix<double> inverse = scaling * scaled.TransposeThisAndMultiply(scaled).PseudoInverse() * scaling;

        Vector<double> coefficients = inverse * design.TransposeThisAndMultiply(target);
        Coefficients = [.. coefficients];
        ResidualSumOfSquares = Math.Pow(((design * coefficients) - target).L2Norm(), 2);
        double variance = ResidualSumOfSquares / Math.Max(1, design.RowCount - design.ColumnCount);
        StandardErrors = [.. inverse.Diagonal().Select(entry => Math.Sqrt(entry * variance))];
    }

    public double[] Coefficients { get; }

    public double[] StandardErrors { get; }

    public double ResidualSumOfSquares { get; }

    public double Predict(double[] row) => row.Zip(Coefficients, (value, coefficient) => value * coefficient).Sum();
}
