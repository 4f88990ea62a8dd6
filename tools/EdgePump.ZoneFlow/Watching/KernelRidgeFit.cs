using System.Numerics.Tensors;
using EdgePump.Common;
using MathNet.Numerics.LinearAlgebra;

namespace EdgePump.Bursts.Flow.Watching;

/// <summary>
/// Fits a <see cref="KernelRidge"/> of one width, and scores ridges by leaving out one stretch of the rows at a time.
/// </summary>
internal sealed class KernelRidgeFit
{
    public const int Folds = 5;

    // Keeps the normal equations solvable when two centres coincide.
    private const double Jitter = 1e-9;

    private readonly double _gamma;
    private readonly double[][] _centres;
    private readonly Matrix<double> _penalty;
    private readonly (Matrix<double> Gram, Vector<double> Moments)[] _folds;
    private readonly Matrix<double> _gram;
    private readonly Vector<double> _moments;

    /// <summary>The rows are in time order, so that neighbours, which are nearly the same, fall in one fold.</summary>
    public KernelRidgeFit(double[][] rows, double[] targets, double gamma, int centreCount)
    {
        double[][] chosen = [.. CentreRows(rows.Length, centreCount).Select(row => rows[row])];
        _gamma = gamma;
        _centres = ByFeature(chosen);
        _penalty = Matrix<double>.Build.DenseOfColumnArrays(KernelColumns(_centres, chosen));
        _folds = [.. Enumerable.Range(0, Folds)
            .Select(fold => (FirstRow(fold, rows.Length)..FirstRow(fold + 1, rows.Length)))
            .Select(range => NormalEquations(KernelColumns(ByFeature(rows[range]), chosen), targets[range]))];
        _gram = _folds.Select(fold => fold.Gram).Aggregate((sum, gram) => sum + gram);
        _moments = _folds.Select(fold => fold.Moments).Aggregate((sum, moments) => sum + moments);
    }

    public static int FirstRow(int fold, int rowCount) => fold * rowCount / Folds;

    public KernelRidge Solve(double ridge) => Solve(_gram, _moments, ridge);

    public KernelRidge SolveWithout(int fold, double ridge) =>
        Solve(_gram - _folds[fold].Gram, _moments - _folds[fold].Moments, ridge);

    /// <summary>The squared error on rows left out, less that of predicting zero.</summary>
    public double HeldOutError(double ridge) => Enumerable.Range(0, Folds).Sum(fold =>
    {
        Vector<double> weights = Vector<double>.Build.Dense(SolveWithout(fold, ridge).Weights);
        return (weights * _folds[fold].Gram * weights) - (2 * (weights * _folds[fold].Moments));
    });

    // Golden-ratio steps spread the centres over the days and over the hours of the day alike.
    private static IEnumerable<int> CentreRows(int rowCount, int centreCount) =>
        centreCount >= rowCount
            ? Enumerable.Range(0, rowCount)
            : Enumerable
                .Range(1, centreCount)
                .Select(centre => (int)(centre * 0.6180339887498949 % 1 * rowCount))
                .Distinct();

    private static double[][] ByFeature(double[][] rows) =>
        [.. Enumerable.Range(0, rows[0].Length).Select(feature => Array.ConvertAll(rows, row => row[feature]))];

    private static (Matrix<double> Gram, Vector<double> Moments) NormalEquations(double[][] columns, double[] targets)
    {
        Matrix<double> gram = Matrix<double>.Build.Dense(columns.Length, columns.Length);
        for (int i = 0; i < columns.Length; i++)
        {
            for (int j = 0; j <= i; j++)
            {
                gram[i, j] = gram[j, i] = TensorPrimitives.Dot<double>(columns[i], columns[j]);
            }
        }

        return (
            gram,
            Vector<double>.Build.Dense(columns.Length, i => TensorPrimitives.Dot<double>(columns[i], targets)));
    }

    private double[][] KernelColumns(double[][] points, double[][] centres) => Array.ConvertAll(centres, centre =>
    {
        double[] column = new double[points[0].Length];
        KernelRidge.Evaluate(_gamma, points, centre, column);
        return column;
    });

    private KernelRidge Solve(Matrix<double> gram, Vector<double> moments, double ridge)
    {
        double[] matrix = (gram + (ridge * _penalty)).ToColumnMajorArray();
        double[] weights = [.. moments];
        Cholesky.Solve(matrix, weights, Jitter * (1 + (gram.Trace() / gram.RowCount)));
        return new KernelRidge(_gamma, _centres, weights);
    }
}
