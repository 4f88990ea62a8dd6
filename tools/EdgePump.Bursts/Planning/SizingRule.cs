namespace EdgePump.Bursts.Planning;

/// <summary>
/// Yokokawa's rule of thumb for the size of the region in which hyperbolic location places a burst, for n sensors that
/// sample every T seconds: area = 0.706 km2/s T / pairs, where pairs = n (n - 1) / 2.
/// </summary>
public static class SizingRule
{
    /// <summary>The rule holds for at least this many sensors.</summary>
    public const int LeastSensors = 3;

    /// <summary>The rule holds for sampling periods up to this.</summary>
    public const double LongestPeriodS = 3.1;

    /// <summary>The size of the district on which the rule was fitted.</summary>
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
        const int PairsOfThreeSensors = 3;
        double pairs = RegionKm2(LeastSensors, periodS) * PairsOfThreeSensors / regionKm2;

        // Solves n (n - 1) / 2 = pairs. The small term keeps rounding from raising a whole n to the next.
        double sensors = (1 + Math.Sqrt(1 + (8 * pairs))) / 2;
        return Math.Max(LeastSensors, (int)Math.Ceiling(sensors - 1e-9));
    }
}
