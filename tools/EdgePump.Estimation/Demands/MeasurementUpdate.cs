using System.Numerics.Tensors;
using EdgePump.Estimation.Numerics;
using EdgePump.Estimation.Readings;

namespace EdgePump.Estimation.Demands;

/// <summary>
/// The demand filter's update step: an iterated extended Kalman update by the heads and flows read at one time.
/// </summary>
/// <remarks>
/// The network model h depends on the state x through its boundary values b = W x (demands, source heads and tank
/// levels). Each iteration starts again from the predicted mean x and covariance P, with h linearised at the latest
/// solution b0, where its Jacobian is J. It applies one reading z at a time, with that reading's noise variance R:
/// <code>
///   e = z - (h(b0) + J (W x - b0))      the innovation
///   H = J W,  S = H P H' + R,  K = P H' / S
///   x = x + K e,  P = P - K S K'
/// </code>
/// Then the network is solved at the new x. The iteration ends when the solution differs from the linear prediction by
/// less than sqrt(R) at every sensor, or after <see cref="MaxIterations"/>.
/// <para>
/// A reading with |e| / sqrt(S) beyond <see cref="Innovations.GateSds"/> has its S raised until it lies at that gate,
/// which lowers its weight. Beyond <see cref="Innovations.OutlierSds"/> it is also reported as an outlier.
/// </para>
/// </remarks>
internal sealed class MeasurementUpdate(
    StateLayout layout,
    ProcessModel processModel,
    MeasurementModel model,
    Innovations innovations,
    LinkStatusCheck linkStatusCheck,
    CovarianceInflation inflation,
    StateEstimate estimate)
{
    private const int MaxIterations = 4;
    private const int MaxLinkSwitches = 3;

    private readonly StateEstimate _prediction = new(layout.Size);

    /// <summary>Updates the estimate, and leaves the network solved and linearised at it.</summary>
    /// <param name="readings">Finite heads and flows. The array is reordered.</param>
    /// <returns>The sensors whose readings were outliers.</returns>
    public IReadOnlyList<Sensor> Apply(Observation[] readings)
    {
        if (readings.Length == 0)
        {
            return [];
        }

        double[] innovationSds = CorrectGrossModelErrors(readings);
        estimate.CopyTo(_prediction);

        // The most plausible readings go first, so that the others are tested against an estimate that has improved.
        Array.Sort(innovations.Normalised(readings, innovationSds), readings);

        List<Sensor> outliers = [];
        bool hasConverged = false;
        for (int iteration = 0; iteration < MaxIterations && !hasConverged; iteration++)
        {
            outliers = Iterate(readings, out hasConverged);
        }

        if (outliers.Count == 0)
        {
            processModel.AdaptProcessNoise(_prediction, estimate);
        }

        return outliers;
    }

    /// <summary>
    /// Deals with the causes of large innovations that are not the sensors' fault: a pump in the wrong state, a step in
    /// a reservoir's head, and a filter that has diverged.
    /// </summary>
    /// <returns>The standard deviation of each reading's innovation.</returns>
    private double[] CorrectGrossModelErrors(Observation[] readings)
    {
        double[] sds = innovations.StandardDeviations(readings);
        for (int switches = 0; switches < MaxLinkSwitches; switches++)
        {
            if (!linkStatusCheck.TrySwitchOneLink(readings, sds))
            {
                break;
            }

            sds = innovations.StandardDeviations(readings);
        }

        if (inflation.InflateForReservoirSteps(readings, sds))
        {
            sds = innovations.StandardDeviations(readings);
        }

        inflation.InflateIfDiverged(readings, sds);
        return sds;
    }

    /// <summary>Updates the prediction with the present linearisation, then solves and linearises again.</summary>
    /// <returns>The sensors whose readings were outliers.</returns>
    private List<Sensor> Iterate(Observation[] readings, out bool hasConverged)
    {
        double[] linearisedAt = layout.BoundaryValues(estimate.Mean);
        double[] solvedValues = Array.ConvertAll(readings, reading => model.ValueAt(reading.Sensor));

        // This is h(b0) + J (W x - b0) for one reading, at the mean x as it stands when called.
        double LinearPrediction(int index)
        {
            double[] change = layout.BoundaryValues(estimate.Mean);
            for (int boundary = 0; boundary < change.Length; boundary++)
            {
                change[boundary] -= linearisedAt[boundary];
            }

            double[] jacobianRow = model.JacobianRow(readings[index].Sensor);
            return solvedValues[index] + TensorPrimitives.Dot<double>(jacobianRow, change);
        }

        bool IsLinearWithinNoise(int index)
        {
            Sensor sensor = readings[index].Sensor;
            double linearisationError = model.ValueAt(sensor) - LinearPrediction(index);
            return Math.Pow(linearisationError, 2) < innovations.NoiseVariance(sensor);
        }

        _prediction.CopyTo(estimate);
        List<Sensor> outliers = [];
        foreach ((int index, Observation reading) in readings.Index())
        {
            double[] jacobianRow = layout.StateJacobianRow(model.JacobianRow(reading.Sensor));
            double innovation = reading.Value - LinearPrediction(index);
            double noiseVariance = innovations.NoiseVariance(reading.Sensor);
            double normalised = estimate.Update(jacobianRow, innovation, noiseVariance, Innovations.GateSds);
            if (normalised > Innovations.OutlierSds)
            {
                outliers.Add(reading.Sensor);
            }
        }

        model.Solve(estimate.Mean);
        hasConverged = Enumerable.Range(0, readings.Length).All(IsLinearWithinNoise);
        model.Linearise();
        return outliers;
    }
}
