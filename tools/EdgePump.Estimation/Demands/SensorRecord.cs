using EdgePump.Estimation.Readings;

namespace EdgePump.Estimation.Demands;

/// <summary>How one sensor's readings compared with the demand filter's predictions, over a whole run.</summary>
public sealed class SensorRecord(Sensor sensor)
{
    private int _errorCount;
    private double _sumOfSquaredErrors;

    public Sensor Sensor { get; } = sensor;

    /// <summary>How many readings the sensor gave.</summary>
    public int Readings { get; private set; }

    /// <summary>How many of those the filter found to be outliers.</summary>
    public int Outliers { get; private set; }

    [Obsolete("Use Outliers.")]
    public int Wild => Outliers;

    /// <summary>
    /// The root mean square of the one-step prediction errors, in m or m3/s. It leaves out the outliers and the first
    /// half of the run, in which the filter settles. It is NaN if no reading remains.
    /// </summary>
    public double RmsError => Math.Sqrt(_sumOfSquaredErrors / _errorCount);

    internal void Add(double predictionError, bool isOutlier, bool isInSecondHalf)
    {
        Readings++;
        if (isOutlier)
        {
            Outliers++;
        }
        else if (isInSecondHalf)
        {
            _errorCount++;
            _sumOfSquaredErrors += predictionError * predictionError;
        }
    }
}
