namespace EdgePump.Bursts.Planning;

/// <summary>Yokokawa's rule for the region that hyperbolas leave, fitted on a district of 20 km2.</summary>
public static class SizingRule
{
    public const int LeastSensors = 3;
    public const double LongestPeriodS = 3.1;
    public const double FittedAreaKm2 = 20;

    private const double Km2PerSecond = 0.706;

    public static double RegionKm2(int sensors, double periodS)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(sensors, LeastSensors);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(periodS);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(periodS, LongestPeriodS);
        return Km2PerSecond * periodS / (sensors * (sensors - 1.0) / 2);
    }

    /// <summary>The fewest sensors whose region is at most this large.</summary>
    public static int SensorsFor(double regionKm2, double periodS)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(regionKm2);
        double pairs = RegionKm2(LeastSensors, periodS) * LeastSensors / regionKm2;
        return Math.Max(LeastSensors, (int)Math.Ceiling(((1 + Math.Sqrt(1 + (8 * pairs))) / 2) - 1e-9));
    }
}
