namespace EdgePump.Estimation.Numerics;

/// <summary>A mean and a covariance, and Kalman's update of them by one reading at a time.</summary>
internal sealed class Belief(int size)
{
    public double[] Mean { get; } = new double[size];

    public double[][] Covariance { get; } = Vectors.Matrix(size, size);

    public void CopyTo(Belief other)
    {
        Mean.CopyTo(other.Mean, 0);
        for (int i = 0; i < size; i++)
        {
            Covariance[i].CopyTo(other.Covariance[i], 0);
        }
    }

    /// <summary>
    /// A reading further off than <paramref name="gate"/> standard deviations is given the noise that puts it at the
    /// gate, so the wilder it is, the less it moves the mean.
    /// </summary>
    /// <returns>How many standard deviations the reading was off.</returns>
    public double Update(
        double[] slopes,
        double innovation,
        double noiseVariance,
        double gate = double.PositiveInfinity)
    {
        double[] gain = Vectors.Times(Covariance, slopes);
        double variance = Math.Max(Vectors.Dot(gain, slopes), 0) + noiseVariance;
        double sd = Math.Max(Math.Sqrt(variance), Math.Abs(innovation) / gate);
        for (int i = 0; i < size; i++)
        {
            gain[i] /= sd;
        }

        // Subtracting a vector's product with itself keeps the covariance symmetric to the last bit.
        Vectors.AddScaled(Mean, innovation / sd, gain);
        Vectors.AddOuter(Covariance, -1, gain);
        return Math.Abs(innovation) / Math.Sqrt(variance);
    }
}
