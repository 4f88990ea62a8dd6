using EdgePump.Estimation.Readings;

namespace EdgePump.Estimation.Calibration;

/// <summary>The name that release 0.1.0 had for <see cref="ResidualOutliers"/>.</summary>
[Obsolete("Use ResidualOutliers.")]
public static class WildReadings
{
    public static IEnumerable<string> Warnings(FieldTest test, double[] fitted, SensorNoise noise) =>
        ResidualOutliers.Warnings(test, fitted, noise);
}
