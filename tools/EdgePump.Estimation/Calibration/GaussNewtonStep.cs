using System.Numerics.Tensors;
using EdgePump.Estimation.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace EdgePump.Estimation.Calibration;

/// <summary>The linear least-squares problem of one Gauss-Newton step, with Tikhonov regularisation.</summary>
/// <remarks>
/// With the weighted Jacobian J and the weighted residuals r, the step du solves the normal equations
/// <code>
///   (J' J + diag(d)) du = J' r + g
/// </code>
/// The caller gives d, which is the prior's weight plus any damping, and g, which draws the unknowns back towards the
/// prior's mean. This is the same as giving the step a Gaussian prior with mean g / d and variance 1 / d. Only the
/// unknowns that the caller lists as free take part; the step of the others is zero.
/// </remarks>
internal sealed class GaussNewtonStep
{
    /// <summary>An eigenvalue of less than this share of the trace of J' J is taken for rounding error.</summary>
    private const double RelativeEigenvalueCutoff = 1e-12;

    private readonly IReadOnlyList<double[]> _jacobian;

    /// <summary>This is J' J.</summary>
    private readonly double[][] _information;

    /// <summary>It is also added to d wherever that must not be zero.</summary>
    private readonly double _eigenvalueCutoff;

    /// <param name="jacobian">A row for each reading and a column for each unknown.</param>
    public GaussNewtonStep(IReadOnlyList<double[]> jacobian, double[] residuals)
    {
        int unknownCount = jacobian[0].Length;
        _jacobian = jacobian;
        _information = JaggedMatrix.Zeros(unknownCount, unknownCount);
        Residuals = residuals;
        RightSide = new double[unknownCount];
        foreach ((double[] row, double residual) in jacobian.Zip(residuals))
        {
            TensorPrimitives.MultiplyAdd<double>(row, residual, RightSide, RightSide);
            JaggedMatrix.AddOuterProduct(_information, 1, row);
        }

        double trace = _information.Select((row, index) => row[index]).Sum();
        _eigenvalueCutoff = RelativeEigenvalueCutoff * (1 + trace);
    }

    public double[] Residuals { get; }

    /// <summary>This is J' r, the direction in which the sum of squared residuals falls fastest.</summary>
    public double[] RightSide { get; }

    /// <summary>
    /// Solves by eigendecomposition. The step has no part in a direction about which nothing is known.
    /// </summary>
    /// <param name="free">The indexes of the unknowns that may move.</param>
    /// <param name="diagonal">The d of every unknown.</param>
    /// <param name="priorRightSide">The g of every unknown.</param>
    public double[] SolveByPseudoInverse(int[] free, double[] diagonal, double[] priorRightSide)
    {
        if (free.Length == 0)
        {
            return new double[RightSide.Length];
        }

        Evd<double> eigen = NormalMatrix(free, diagonal).Evd(Symmetricity.Symmetric);
        double[] rightSide = Array.ConvertAll(free, unknown => RightSide[unknown] + priorRightSide[unknown]);
        Vector<double> components = eigen.EigenVectors.TransposeThisAndMultiply(Vector<double>.Build.Dense(rightSide));
        for (int index = 0; index < components.Count; index++)
        {
            double eigenvalue = eigen.D[index, index];
            components[index] = eigenvalue > _eigenvalueCutoff ? components[index] / eigenvalue : 0;
        }

        return ExpandToAllUnknowns(free, [.. eigen.EigenVectors * components]);
    }

    /// <summary>
    /// Solves by recursive least squares: starts from the step's prior, and applies each reading as a measurement with
    /// unit noise. The parameters are those of <see cref="SolveByPseudoInverse"/>.
    /// </summary>
    public double[] SolveByKalmanUpdates(int[] free, double[] diagonal, double[] priorRightSide)
    {
        var step = new StateEstimate(free.Length);
        foreach ((int index, int unknown) in free.Index())
        {
            double priorVariance = 1 / (diagonal[unknown] + _eigenvalueCutoff);
            step.Covariance[index][index] = priorVariance;
            step.Mean[index] = priorRightSide[unknown] * priorVariance;
        }

        foreach ((double[] fullRow, double residual) in _jacobian.Zip(Residuals))
        {
            double[] row = Array.ConvertAll(free, unknown => fullRow[unknown]);
            double innovation = residual - TensorPrimitives.Dot<double>(row, step.Mean);
            step.Update(row, innovation, noiseVariance: 1);
        }

        return ExpandToAllUnknowns(free, step.Mean);
    }

    /// <summary>
    /// The diagonal of the resolution matrix, I - (J' J + diag(d))^-1 diag(d). For each unknown it is the share of the
    /// prior variance that the readings remove, and its sum is the effective number of parameters.
    /// </summary>
    public double[] Resolution(double[] diagonal)
    {
        double[] positiveDiagonal = Array.ConvertAll(diagonal, each => each + _eigenvalueCutoff);
        int[] all = [.. Enumerable.Range(0, diagonal.Length)];
        Matrix<double> inverse = NormalMatrix(all, positiveDiagonal).Inverse();
        return [.. positiveDiagonal.Select((each, index) => Math.Clamp(1 - (each * inverse[index, index]), 0, 1))];
    }

    /// <summary>The rows and columns of J' J + diag(d) that belong to the free unknowns.</summary>
    private Matrix<double> NormalMatrix(int[] free, double[] diagonal)
    {
        double Entry(int row, int column) =>
            _information[free[row]][free[column]] + (row == column ? diagonal[free[row]] : 0);
        return Matrix<double>.Build.Dense(free.Length, free.Length, Entry);
    }

    private double[] ExpandToAllUnknowns(int[] free, double[] freeValues)
    {
        double[] all = new double[RightSide.Length];
        foreach ((int unknown, double value) in free.Zip(freeValues))
        {
            all[unknown] = value;
        }

        return all;
    }
}
