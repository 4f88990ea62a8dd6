using EdgePump.Estimation.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace EdgePump.Estimation.Calibration;

/// <summary>
/// The least squares of weighted residuals that are linear in a step. Each unknown may also hang on a spring, given by
/// its stiffness and its pull where the step is zero.
/// </summary>
internal sealed class LinearFit
{
    /// <summary>Directions with less than this share of the largest information are rounding.</summary>
    private const double Negligible = 1e-12;

    private readonly double[][] _slopes;
    private readonly double[][] _information;
    private readonly double _leastStiffness;

    public LinearFit(double[][] slopes, double[] residuals)
    {
        int count = slopes[0].Length;
        _slopes = slopes;
        Residuals = residuals;
        Gradient = new double[count];
        _information = Vectors.Matrix(count, count);
        foreach ((double[] row, double residual) in slopes.Zip(residuals))
        {
            Vectors.AddScaled(Gradient, residual, row);
            Vectors.AddOuter(_information, 1, row);
        }

        _leastStiffness = Negligible * (1 + _information.Select((row, index) => row[index]).Sum());
    }

    public double[] Residuals { get; }

    public double[] Gradient { get; }

    public double[] StepByPseudoInverse(int[] free, double[] stiffness, double[] pulls)
    {
        if (free.Length == 0)
        {
            return new double[Gradient.Length];
        }

        Evd<double> parts = Normal(free, stiffness).Evd(Symmetricity.Symmetric);
        Vector<double> along = parts.EigenVectors.TransposeThisAndMultiply(
            Vector<double>.Build.Dense(free.Length, index => Gradient[free[index]] + pulls[free[index]]));
        along.MapIndexedInplace(
            (index, force) => parts.D[index, index] > _leastStiffness ? force / parts.D[index, index] : 0);
        return Scatter(free, [.. parts.EigenVectors * along]);
    }

    public double[] StepByKalman(int[] free, double[] stiffness, double[] pulls)
    {
        var belief = new Belief(free.Length);
        foreach ((int index, int unknown) in free.Index())
        {
            belief.Covariance[index][index] = 1 / (stiffness[unknown] + _leastStiffness);
            belief.Mean[index] = pulls[unknown] * belief.Covariance[index][index];
        }

        foreach ((double[] row, double residual) in _slopes.Zip(Residuals))
        {
            double[] slopes = Array.ConvertAll(free, unknown => row[unknown]);
            belief.Update(slopes, residual - Vectors.Dot(slopes, belief.Mean), 1);
        }

        return Scatter(free, belief.Mean);
    }

    /// <summary>For each unknown, the share of its spring's variance that the readings take away.</summary>
    public double[] Shares(double[] stiffness)
    {
        double[] springs = Array.ConvertAll(stiffness, each => each + _leastStiffness);
        Matrix<double> inverse = Normal([.. Enumerable.Range(0, springs.Length)], springs).Inverse();
        return [.. springs.Select((spring, index) => Math.Clamp(1 - (spring * inverse[index, index]), 0, 1))];
    }

    private Matrix<double> Normal(int[] free, double[] stiffness) => Matrix<double>.Build.Dense(
        free.Length, free.Length,
        (row, column) => _information[free[row]][free[column]] + (row == column ? stiffness[free[row]] : 0));

    private double[] Scatter(int[] free, double[] values)
    {
        double[] all = new double[Gradient.Length];
        foreach ((int unknown, double value) in free.Zip(values))
        {
            all[unknown] = value;
        }

        return all;
    }
}
