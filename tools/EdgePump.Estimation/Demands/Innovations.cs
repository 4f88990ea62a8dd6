using EdgePump.Estimation.Numerics;
using EdgePump.Estimation.Readings;

namespace EdgePump.Estimation.Demands;

/// <summary>
/// The demand filter's innovations: how far readings are from the network's present solution, and how far they were
/// expected to be.
/// </summary>
/// <remarks>
/// For a reading z whose model value is h, with the Jacobian row H and the state's covariance P:
/// <code>
///   e = z - h                                      the innovation, in m or m3/s
///   R = sensor sd^2 + (RelativeFlowNoise h)^2      the noise variance; the second term is for flows only
///   S = H P H' + R                                 the innovation's variance
///   n = |e| / sqrt(S)                              the normalised innovation, in standard deviations
/// </code>
/// </remarks>
internal sealed class Innovations(StateLayout layout, MeasurementModel model, StateEstimate estimate, SensorNoise noise)
{
    /// <summary>A reading whose normalised innovation is larger than this is given less weight.</summary>
    public const double GateSds = 3.5;

    /// <summary>A reading whose normalised innovation is larger than this is an outlier.</summary>
    public const double OutlierSds = 6;

    /// <summary>The junctions of one zone do not quite move together, and a meter sees that as noise.</summary>
    private const double RelativeFlowNoise = 0.005;

    /// <summary>
    /// A robust measure of misfit: the sum of the squared normalised innovations, in which an outlier counts no more
    /// than a reading at the outlier threshold.
    /// </summary>
    public static double TruncatedChiSquare(double[] normalised) =>
        normalised.Sum(each => Math.Min(each * each, OutlierSds * OutlierSds));

    /// <summary>Returns the innovation e.</summary>
    public double Of(Observation reading) => reading.Value - model.ValueAt(reading.Sensor);

    /// <summary>Returns the noise variance R.</summary>
    public double NoiseVariance(Sensor sensor)
    {
        double modelNoiseSd = sensor.Quantity == Quantity.Flow ? RelativeFlowNoise * model.ValueAt(sensor) : 0;
        return Math.Pow(noise.SdOf(sensor), 2) + (modelNoiseSd * modelNoiseSd);
    }

    /// <summary>Returns sqrt(S) for each reading.</summary>
    public double[] StandardDeviations(Observation[] readings)
    {
        double[][] boundaryCovariance = layout.BoundaryCovariance(estimate.Covariance);
        double[] sds = new double[readings.Length];
        for (int index = 0; index < readings.Length; index++)
        {
            Sensor sensor = readings[index].Sensor;
            double predictionVariance = JaggedMatrix.QuadraticForm(boundaryCovariance, model.JacobianRow(sensor));
            sds[index] = Math.Sqrt(predictionVariance + NoiseVariance(sensor));
        }

        return sds;
    }

    /// <summary>Returns n for each reading, given its sqrt(S).</summary>
    public double[] Normalised(Observation[] readings, double[] sds) =>
        [.. readings.Zip(sds, (reading, sd) => Math.Abs(Of(reading)) / sd)];
}
