using System.Numerics.Tensors;
using EdgePump.Common;
using MathNet.Numerics.LinearAlgebra;

namespace EdgePump.Bursts.Flow.Watching;

/// <summary>
/// Fits a kernel ridge regression with one kernel width, and scores any ridge by five-fold cross-validation.
/// </summary>
/// <remarks>
/// In Nystrom's approximation only some of the training rows serve as centres. With the kernel values K between the
/// rows and the centres, those between the centres Kc, and the targets y, the weights w solve
/// <code>
/// (K'K + ridge Kc) w = K'y
/// </code>
/// K'K and K'y are kept for each fold, so leaving a fold out is a subtraction. The rows must be in order of time: a
/// fold is a block of rows, so that neighbours, which are nearly the same, are left out together.
/// </remarks>
internal sealed class KernelRidgeFit
{
    public const int Folds = 5;

    // This share of the mean diagonal is added to it, so that the equations can be solved when two centres coincide.
    private const double Jitter = 1e-9;
    private const double GoldenRatioFraction = 0.6180339887498949;

    private readonly double _gamma;
    private readonly double[][] _centresByFeature;
    private readonly Matrix<double> _centreKernel;
    private readonly NormalEquations[] _folds = new NormalEquations[Folds];
    private readonly NormalEquations _total;

    /// <param name="gamma">The kernel is exp(-gamma |a - b|^2).</param>
    public KernelRidgeFit(double[][] rows, double[] targets, double gamma, int centreCount)
    {
        double[][] centres = [.. ChooseCentres(rows.Length, centreCount).Select(row => rows[row])];
        _gamma = gamma;
        _centresByFeature = Transpose(centres);
        _centreKernel = Matrix<double>.Build.DenseOfColumnArrays(KernelColumns(centres, centres));
        for (int fold = 0; fold < Folds; fold++)
        {
            Range block = FirstRow(fold, rows.Length)..FirstRow(fold + 1, rows.Length);
            _folds[fold] = NormalEquations.Of(KernelColumns(rows[block], centres), targets[block]);
        }

        _total = _folds.Aggregate((sum, fold) => new NormalEquations(sum.Gram + fold.Gram, sum.Right + fold.Right));
    }

    public static int FirstRow(int fold, int rowCount) => fold * rowCount / Folds;

    public KernelRidge Solve(double ridge) => Solve(_total.Gram, _total.Right, ridge);

    public KernelRidge SolveWithout(int fold, double ridge) =>
        Solve(_total.Gram - _folds[fold].Gram, _total.Right - _folds[fold].Right, ridge);

    /// <summary>The sum over the folds left out of |K w - y|^2, less the constant y'y.</summary>
    public double CrossValidationError(double ridge)
    {
        double error = 0;
        for (int fold = 0; fold < Folds; fold++)
        {
            Vector<double> weights = Vector<double>.Build.Dense(SolveWithout(fold, ridge).Weights);
            error += (weights * _folds[fold].Gram * weights) - (2 * (weights * _folds[fold].Right));
        }

        return error;
    }

    // Steps of the golden ratio spread the centres evenly over the days, and over the hours of the day as well.
    private static IEnumerable<int> ChooseCentres(int rowCount, int centreCount)
    {
        int RowOf(int centre) => (int)(centre * GoldenRatioFraction % 1 * rowCount);
        return centreCount >= rowCount
            ? Enumerable.Range(0, rowCount)
            : Enumerable.Range(1, centreCount).Select(RowOf).Distinct();
    }

    private static double[][] Transpose(double[][] rows) =>
        [.. Enumerable.Range(0, rows[0].Length).Select(feature => Array.ConvertAll(rows, row => row[feature]))];

    // One column for each centre, with its kernel value at every row.
    private double[][] KernelColumns(double[][] rows, double[][] centres)
    {
        double[][] rowsByFeature = Transpose(rows);
        double[][] columns = new double[centres.Length][];
        for (int centre = 0; centre < centres.Length; centre++)
        {
            columns[centre] = new double[rows.Length];
            KernelRidge.EvaluateKernel(_gamma, rowsByFeature, centres[centre], columns[centre]);
        }

        return columns;
    }

    private KernelRidge Solve(Matrix<double> gram, Vector<double> right, double ridge)
    {
        // The matrix is symmetric, so its columns are its rows.
        double[] matrix = (gram + (ridge * _centreKernel)).ToColumnMajorArray();
        double[] weights = [.. right];
        Cholesky.Solve(matrix, weights, Jitter * (1 + (gram.Trace() / gram.RowCount)));
        return new KernelRidge(_gamma, _centresByFeature, weights);
    }

    /// <summary>K'K and K'y.</summary>
    private sealed record NormalEquations(Matrix<double> Gram, Vector<double> Right)
    {
        public static NormalEquations Of(double[][] columns, double[] targets)
        {
            Matrix<double> gram = Matrix<double>.Build.Dense(columns.Length, columns.Length);
            Vector<double> right = Vector<double>.Build.Dense(columns.Length);
            for (int i = 0; i < columns.Length; i++)
            {
                right[i] = TensorPrimitives.Dot<double>(columns[i], targets);
                for (int j = 0; j <= i; j++)
                {
                    gram[i, j] = TensorPrimitives.Dot<double>(columns[i], columns[j]);
                    gram[j, i] = gram[i, j];
                }
            }

            return new NormalEquations(gram, right);
        }
    }
}
