using System.Numerics.Tensors;

namespace EdgePump.Estimation.Numerics;

/// <summary>A Kalman filter's estimate of its state, and the update of that estimate by one measurement.</summary>
/// <remarks>
/// With the mean x, the covariance P, the measurement's Jacobian row h, its noise variance r and its innovation e
/// (the measured less the predicted value):
/// <code>
///   S = h P h' + r                    the innovation's variance
///   s = max(sqrt(S), |e| / gate)      its standard deviation, widened for an outlier
///   g = P h' / s
///   x = x + g e / s                   within the gate this is x + K e, with the Kalman gain K = P h' / S
///   P = P - g g'                      within the gate this is P - K S K'
/// </code>
/// Measurements with independent noise can be applied one after another, so no matrix has to be inverted.
/// </remarks>
internal sealed class StateEstimate(int size)
{
    public double[] Mean { get; } = new double[size];

    public double[][] Covariance { get; } = JaggedMatrix.Zeros(size, size);

    public void CopyTo(StateEstimate other)
    {
        Mean.CopyTo(other.Mean, 0);
        for (int row = 0; row < size; row++)
        {
            Covariance[row].CopyTo(other.Covariance[row], 0);
        }
    }

    /// <summary>Applies one scalar measurement.</summary>
    /// <param name="gateSds">
    /// An innovation of more standard deviations than this is given just enough noise to put it at the gate. So the
    /// further off an outlier is, the less it moves the mean.
    /// </param>
    /// <returns>The normalised innovation |e| / sqrt(S).</returns>
    public double Update(
        double[] jacobianRow,
        double innovation,
        double noiseVariance,
        double gateSds = double.PositiveInfinity)
    {
        double[] crossCovariance = JaggedMatrix.Multiply(Covariance, jacobianRow);
        double predictionVariance = Math.Max(TensorPrimitives.Dot<double>(crossCovariance, jacobianRow), 0);
        double innovationSd = Math.Sqrt(predictionVariance + noiseVariance);
        double gatedSd = Math.Max(innovationSd, Math.Abs(innovation) / gateSds);

        double[] scaledGain = new double[size];
        for (int index = 0; index < size; index++)
        {
            scaledGain[index] = crossCovariance[index] / gatedSd;
        }

        TensorPrimitives.MultiplyAdd<double>(scaledGain, innovation / gatedSd, Mean, Mean);

        // Subtracting a vector's product with itself keeps the covariance symmetric to the last bit.
        JaggedMatrix.AddOuterProduct(Covariance, -1, scaledGain);
        return Math.Abs(innovation) / innovationSd;
    }
}
