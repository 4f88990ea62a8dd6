using NetTopologySuite.Geometries;

namespace EdgePump.Bursts.Plane;

/// <summary>
/// Location without a network, after Yokokawa: each later arrival and the first put the burst in a band between two
/// hyperbolas, and the region is where the bands overlap inside the service area.
/// </summary>
internal sealed class HyperbolicLocator(
    IReadOnlyDictionary<string, SitePoint> positions, WaveSpeedRange speed, MapBounds bounds, double detourM)
{
    private const int LeastBands = 2;

    // With fewer, leaving one out makes almost any times fit somewhere.
    private const int LeastBandsToSpareOne = 4;
    private const double SamePlaceM = 1;

    /// <summary>The region for arrivals in order of time, or null with the reason.</summary>
    public RegionFix? Locate(IReadOnlyList<Arrival> arrivals, out string explanation)
    {
        Arrival first = arrivals[0];
        List<HyperbolaBand> all =
        [
            .. arrivals
                .Skip(1)
                .Select(later =>
                    HyperbolaBand
                        .Between(first, positions[first.Sensor], later, positions[later.Sensor], speed)
                        .Widened(detourM)),
        ];
        List<HyperbolaBand> bands =
        [
            .. all.Where(band => !band.IsImpossible && band.First.DistanceM(band.Later) >= SamePlaceM),
        ];
        if (bands.DistinctBy(band => band.Later).Count() < LeastBands)
        {
            explanation = TooFewSensors(first, all, bands);
            return null;
        }

        Geometry region = Overlap(bands);
        if (region.IsEmpty && bands.Count >= LeastBandsToSpareOne)
        {
            bands = bands
                .Select(spared => bands.Where(band => band != spared).ToList())
                .MaxBy(rest => Overlap(rest).Area)!;
            region = Overlap(bands);
        }

        if (region.IsEmpty)
        {
            explanation =
                $"The arrival times fit no place in the service area at {speed.MinMs:0} to {speed.MaxMs:0} m/s. "
                + "Check the clocks and positions, or widen the wave speeds: detours along streets can lower them to "
                + "0.7 of the pipes'.";
            return null;
        }

        List<(SitePoint, Arrival)> heard = [.. arrivals
            .Where(arrival => arrival == first || bands.Exists(band => band.LaterSensor == arrival.Sensor))
            .Select(arrival => (positions[arrival.Sensor], arrival))];
        explanation = $"Located from the arrival times at {heard.Count} sensors.";
        return new RegionFix(BestPoint.Within(region, heard, speed, detourM), region,
            [.. all.Except(bands).Select(band => (first.Sensor, band.LaterSensor))]);
    }

    private Geometry Overlap(List<HyperbolaBand> bands) =>
        bands.Aggregate(Overlay.Rectangle(bounds), (area, band) => band.Clip(area));

    private string TooFewSensors(Arrival first, List<HyperbolaBand> all, List<HyperbolaBand> usable)
    {
        string text =
            $"Locating needs arrivals at three sensors in different places, and only "
            + $"{usable.DistinctBy(band => band.Later).Count() + 1} can be used.";
        string late = string.Join(", ", all.Where(band => band.IsImpossible).Select(band => band.LaterSensor));
        return late.Length == 0
            ? text
            : $"{text} At {speed.MinMs:0} m/s or more, no wave takes so long from {first.Sensor} to {late}.";
    }
}
