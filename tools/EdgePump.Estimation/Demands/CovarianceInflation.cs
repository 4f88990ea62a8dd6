using EdgePump.Estimation.Numerics;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;

namespace EdgePump.Estimation.Demands;

/// <summary>
/// Widens the demand filter's covariance P when the readings show that the estimate is wrong, not the sensors.
/// Without this, the filter would go on rejecting correct readings as outliers.
/// </summary>
/// <remarks>
/// There are two cases. Both act on the mean terms of the state, and leave the daily shapes as they were learnt.
/// <list type="bullet">
/// <item>
/// A step in a reservoir's head, such as a pump station's new setpoint. Its gauge has an innovation e beyond the gate,
/// and moving the head by e would lower the misfit of all readings together. The head's variance grows by e^2.
/// </item>
/// <item>
/// Divergence. Most readings are outliers in two successive updates, or in the very first. The prior covariance is
/// added to P, and each reservoir's variance also grows by the square of the median head innovation.
/// </item>
/// </list>
/// </remarks>
internal sealed class CovarianceInflation(
    StateLayout layout,
    ProcessModel processModel,
    MeasurementModel model,
    Innovations innovations,
    StateEstimate estimate)
{
    /// <summary>The fall in the truncated chi-square that confirms a step in a reservoir's head.</summary>
    private const double MinMisfitReduction = 3.5;

    /// <summary>A single update with many outliers may be a fault of the telemetry.</summary>
    private const int BadUpdatesForDivergence = 2;

    private const int MinOutliersInBadUpdate = 2;
    private const double MaxAddedHeadSdM = 20;

    /// <summary>
    /// Successive updates in which most readings were outliers. It starts so that a bad first one is enough.
    /// </summary>
    private int _badUpdates = BadUpdatesForDivergence - 1;

    /// <param name="innovationSds">The standard deviation of each reading's innovation.</param>
    /// <returns>Whether the covariance was changed.</returns>
    public bool InflateForReservoirSteps(Observation[] readings, double[] innovationSds)
    {
        double[] normalised = innovations.Normalised(readings, innovationSds);
        double presentMisfit = Innovations.TruncatedChiSquare(normalised);
        bool hasInflated = false;
        foreach ((int boundary, BoundaryCondition condition) in layout.Boundaries.Index())
        {
            if (condition is not SourceHead { Node: Reservoir reservoir })
            {
                continue;
            }

            int gauge = Array.FindIndex(readings, reading => reading.Sensor == Sensor.HeadAt(reservoir));
            if (gauge >= 0 && normalised[gauge] > Innovations.GateSds)
            {
                double stepM = innovations.Of(readings[gauge]);
                if (MisfitAfterStep(boundary, stepM, readings, innovationSds) < presentMisfit - MinMisfitReduction)
                {
                    AddHeadVariance(boundary, stepM);
                    hasInflated = true;
                }
            }
        }

        return hasInflated;
    }

    /// <summary>Call it once in each update, because it counts the bad ones.</summary>
    /// <param name="innovationSds">The standard deviation of each reading's innovation.</param>
    public void InflateIfDiverged(Observation[] readings, double[] innovationSds)
    {
        int outliers = innovations.Normalised(readings, innovationSds).Count(each => each > Innovations.OutlierSds);
        bool isBad = outliers >= MinOutliersInBadUpdate && 2 * outliers > readings.Length;
        _badUpdates = isBad ? _badUpdates + 1 : 0;
        if (_badUpdates < BadUpdatesForDivergence)
        {
            return;
        }

        double headSdM = Math.Min(MedianHeadInnovationM(readings), MaxAddedHeadSdM);
        for (int block = 0; block < layout.BlockCount; block++)
        {
            processModel.AddPriorCovariance(estimate, layout.IndexOf(block, StateLayout.MeanTerm), share: 1);
            if (layout.Boundaries[block] is SourceHead)
            {
                AddHeadVariance(block, headSdM);
            }
        }

        _badUpdates = 0;
    }

    /// <summary>The misfit that would remain, to first order, if a reservoir's head moved by a step.</summary>
    private double MisfitAfterStep(int boundary, double stepM, Observation[] readings, double[] innovationSds)
    {
        double[] normalised = new double[readings.Length];
        foreach ((int index, Observation reading) in readings.Index())
        {
            double explained = stepM * model.JacobianRow(reading.Sensor)[boundary];
            normalised[index] = (innovations.Of(reading) - explained) / innovationSds[index];
        }

        return Innovations.TruncatedChiSquare(normalised);
    }

    /// <summary>The median size of the gauges' innovations, or zero if there are no gauges.</summary>
    private double MedianHeadInnovationM(Observation[] readings)
    {
        IEnumerable<Observation> heads = readings.Where(reading => reading.Sensor.Quantity == Quantity.Head);
        double[] sizesM = [.. heads.Select(reading => Math.Abs(innovations.Of(reading))).Order()];
        return sizesM.Length == 0 ? 0 : sizesM[sizesM.Length / 2];
    }

    private void AddHeadVariance(int block, double sdM)
    {
        int index = layout.IndexOf(block, StateLayout.MeanTerm);
        estimate.Covariance[index][index] += sdM * sdM;
    }
}
