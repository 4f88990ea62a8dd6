using EdgePump.Estimation.Readings;
using MathNet.Numerics.Statistics;

namespace EdgePump.Estimation.Calibration;

/// <summary>
/// Warns of the readings that a calibrated model misses by far more than the rest, since one outlier can spoil a
/// least-squares fit. They stay in the fit, because only the engineer can tell a logger's fault from a shut valve.
/// </summary>
/// <remarks>
/// Heads and flows are judged separately, by the median absolute deviation (MAD). A reading is an outlier if
/// <c>|residual| > OutlierSds * max(sensor noise, SdPerMad * median |residual|)</c>.
/// </remarks>
public static class ResidualOutliers
{
    private const double OutlierSds = 8;

    /// <summary>The standard deviation of a normal distribution over its median absolute deviation.</summary>
    private const double SdPerMad = 1.48;

    private const int MaxListed = 5;

    /// <summary>At most one warning for the heads and one for the flows. Each lists its worst outliers.</summary>
    /// <param name="fitted">The calibrated model's value for each of the field test's readings.</param>
    public static IEnumerable<string> Warnings(FieldTest test, double[] fitted, SensorNoise noise)
    {
        List<Residual> residuals = [];
        foreach ((Observation reading, double timeS, double value) in test.Readings.Zip(test.FileTimesS(), fitted))
        {
            residuals.Add(new Residual(reading.Sensor, timeS, Math.Abs(reading.Value - value)));
        }

        foreach (IGrouping<Quantity, Residual> group in residuals.GroupBy(residual => residual.Sensor.Quantity))
        {
            double mad = group.Select(residual => residual.Size).Median();
            double robustSd = Math.Max(noise.SdOf(group.First().Sensor), SdPerMad * mad);
            Residual[] outliers =
                [.. group.Where(each => each.Size > OutlierSds * robustSd).OrderByDescending(each => each.Size)];
            if (outliers.Length > 0)
            {
                string quantity = group.Key == Quantity.Head ? "head" : "flow";
                string worst = string.Join(", ", outliers.Take(MaxListed).Select(outlier => Describe(outlier, test)));
                yield return $"The fit misses {outliers.Length} of {group.Count()} {quantity} readings by far more "
                    + $"than the rest: {worst}. One wrong reading can spoil every value: "
                    + "empty those that are wrong and fit again.";
            }
        }
    }

    private static string Describe(Residual residual, FieldTest test)
    {
        bool isHead = residual.Sensor.Quantity == Quantity.Head;
        double size = isHead ? residual.Size : 3600 * residual.Size;
        string unit = isHead ? "m" : "m3/h";
        return FormattableString.Invariant(
            $"{test.NameOf(residual.Sensor)} at time_s {residual.FileTimeS:0.###} by {size:0.##} {unit}");
    }

    /// <param name="Size">The absolute difference between the reading and the model, in m or m3/s.</param>
    private sealed record Residual(Sensor Sensor, double FileTimeS, double Size);
}
