using NetTopologySuite.Geometries;

namespace EdgePump.Bursts.Plane;

/// <summary>
/// Locates a burst without a network model, from the time differences of arrival (Yokokawa's method).
/// </summary>
/// <remarks>
/// A wave of speed a that reaches a second sensor dt after the first has travelled a dt further, which puts the burst
/// on a hyperbola. Uncertain speeds and times widen that to a <see cref="HyperbolaBand"/>. Each later arrival gives one
/// band with the first, and the burst's region is where all bands overlap within the service area. If they do not
/// overlap, the band whose removal leaves the largest region is dropped.
/// </remarks>
/// <param name="positions">By sensor id.</param>
/// <param name="detourM">By how much streets may lengthen one path more than another. It widens every band.</param>
internal sealed class HyperbolicLocator(
    IReadOnlyDictionary<string, SitePoint> positions, WaveSpeedRange speed, MapBounds serviceArea, double detourM)
{
    private const int MinBands = 2;

    // With fewer bands, dropping one makes almost any times fit somewhere.
    private const int MinBandsToDropOne = 4;
    private const double MinSensorDistanceM = 1;

    /// <summary>Takes arrivals in order of time. Returns null if they give no region; the sentence says why.</summary>
    public RegionFix? Locate(IReadOnlyList<Arrival> arrivals, out string explanation)
    {
        Arrival first = arrivals[0];
        List<HyperbolaBand> all = [.. arrivals.Skip(1).Select(later => BandOf(first, later))];
        List<HyperbolaBand> used = all.FindAll(IsUsable);
        int otherPlaces = used.DistinctBy(band => band.Later).Count();
        if (otherPlaces < MinBands)
        {
            explanation = ExplainTooFewSensors(first, all, otherPlaces + 1);
            return null;
        }

        Geometry region = Overlap(used);
        if (region.IsEmpty && used.Count >= MinBandsToDropOne)
        {
            used = WithoutWorstBand(used);
            region = Overlap(used);
        }

        if (region.IsEmpty)
        {
            explanation =
                $"The arrival times fit no place in the service area at {speed.MinMs:0} to {speed.MaxMs:0} m/s. "
                + "Check the clocks and positions, or widen the wave speeds: detours along streets can lower them to "
                + "0.7 of the pipes'.";
            return null;
        }

        bool IsUsed(Arrival arrival) => arrival == first || used.Exists(band => band.LaterSensor == arrival.Sensor);
        List<(SitePoint, Arrival)> placed = [.. arrivals.Where(IsUsed).Select(each => (positions[each.Sensor], each))];
        List<(string, string)> droppedPairs = [.. all.Except(used).Select(band => (first.Sensor, band.LaterSensor))];
        explanation = $"Located from the arrival times at {placed.Count} sensors.";
        return new RegionFix(BestPoint.Within(region, placed, speed, detourM), region, droppedPairs);
    }

    private static bool IsUsable(HyperbolaBand band) =>
        !band.IsImpossible && band.First.DistanceM(band.Later) >= MinSensorDistanceM;

    private HyperbolaBand BandOf(Arrival first, Arrival later) =>
        HyperbolaBand.Between(first, positions[first.Sensor], later, positions[later.Sensor], speed).Widened(detourM);

    private Geometry Overlap(List<HyperbolaBand> bands) =>
        bands.Aggregate(PolygonOperations.Rectangle(serviceArea), (area, band) => band.Clip(area));

    private List<HyperbolaBand> WithoutWorstBand(List<HyperbolaBand> bands) =>
        bands.Select(dropped => bands.FindAll(band => band != dropped)).MaxBy(rest => Overlap(rest).Area)!;

    private string ExplainTooFewSensors(Arrival first, List<HyperbolaBand> bands, int usable)
    {
        string text = $"Locating needs arrivals at three sensors in different places, and only {usable} can be used.";
        string tooLate = string.Join(", ", bands.Where(band => band.IsImpossible).Select(band => band.LaterSensor));
        return tooLate.Length == 0
            ? text
            : $"{text} At {speed.MinMs:0} m/s or more, no wave takes so long from {first.Sensor} to {tooLate}.";
    }
}
