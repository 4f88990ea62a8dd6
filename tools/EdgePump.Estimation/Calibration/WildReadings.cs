using EdgePump.Estimation.Readings;
using MathNet.Numerics.Statistics;

namespace EdgePump.Estimation.Calibration;

/// <summary>
/// Names the readings that a fitted model misses by far more than the rest, since one of them can spoil a least-squares
/// fit. They stay in the fit: only the engineer can tell a logger's fault from a shut valve.
/// </summary>
public static class WildReadings
{
    private const double WildSpreads = 8, SpreadPerMedian = 1.48;
    private const int MostNamed = 5;

    /// <param name="fitted">The fitted model's counterpart of each reading.</param>
    public static IEnumerable<string> Warnings(FieldTest test, double[] fitted, SensorNoise noise)
    {
        (Sensor Sensor, double TimeS, double Size)[] misses =
        [
            .. test.Readings.Zip(test.FileTimesS(), fitted)
                .Select(each => (each.First.Sensor, each.Second, Math.Abs(each.First.Value - each.Third))),
        ];
        foreach (var kind in misses.GroupBy(miss => miss.Sensor.Quantity))
        {
            double spread = Math.Max(
                noise.Of(kind.First().Sensor),
                SpreadPerMedian * kind.Select(miss => miss.Size).Median());
            var wild = kind.Where(miss => miss.Size > WildSpreads * spread)
                .OrderByDescending(miss => miss.Size)
                .ToArray();
            (string name, string unit, double factor) =
                kind.Key == Quantity.Head ? ("head", "m", 1) : ("flow", "m3/h", 3600);
            if (wild.Length > 0)
            {
                IEnumerable<string> worst = wild.Take(MostNamed).Select(miss => FormattableString.Invariant(
                    $"{test.NameOf(miss.Sensor)} at time_s {miss.TimeS:0.###} by {factor * miss.Size:0.##} {unit}"));
                yield return $"The fit misses {wild.Length} of {kind.Count()} {name} readings by far more than the rest: "
                    + $"{string.Join(", ", worst)}. One wrong reading can spoil every value: "
                    + $"empty those that are wrong and fit again.";
            }
        }
    }
}
