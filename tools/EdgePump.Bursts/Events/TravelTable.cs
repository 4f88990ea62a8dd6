namespace EdgePump.Bursts.Events;

/// <summary>
/// Travel times from a coarse set of places to every sensor, along pipes or in straight lines. Enough to tell which drops
/// belong together; too coarse to locate with.
/// </summary>
internal sealed class TravelTable
{
    private const int PlaneCellsPerSide = 48;

    public required IReadOnlyDictionary<string, float[]> TravelS { get; init; }

    public required IReadOnlyDictionary<string, int> PlaceOfSensor { get; init; }

    /// <summary>The share by which all travel times may be longer or shorter.</summary>
    public required double Spread { get; init; }

    /// <summary>The share by which one path may differ from the others.</summary>
    public required double PathSpread { get; init; }

    /// <summary>What the spacing of the places may add to a difference of two travel times.</summary>
    public required double CoarsenessS { get; init; }

    public int PlaceCount => TravelS.Values.First().Length;

    public static TravelTable InStraightLines(IReadOnlyDictionary<string, SitePoint> sensors, WaveSpeedRange speed, MapBounds bounds)
    {
        SitePoint[] places = [.. sensors.Values, .. bounds.CellCentres(PlaneCellsPerSide)];
        double slowness = ((1 / speed.MinMs) + (1 / speed.MaxMs)) / 2;
        double spread = (1 / speed.MinMs / slowness) - 1;
        return new TravelTable
        {
            TravelS = sensors.ToDictionary(
                sensor => sensor.Key, sensor => places.Select(place => (float)(place.DistanceM(sensor.Value) * slowness)).ToArray()),
            PlaceOfSensor = sensors.Keys.Index().ToDictionary(sensor => sensor.Item, sensor => sensor.Index),
            Spread = spread,
            PathSpread = Math.Min(spread, 0.15),
            CoarsenessS = bounds.DiagonalM / PlaneCellsPerSide * slowness,
        };
    }

    /// <summary>The longest that a wave may take between two sensors; infinite where none passes.</summary>
    public double LongestS(string from, string to) => TravelS[to][PlaceOfSensor[from]] * (1 + Spread);

    /// <summary>The longest that a wave may take from this sensor to the furthest that it reaches.</summary>
    public double ReachS(string from) => TravelS.Keys.Select(to => LongestS(from, to)).Where(double.IsFinite).Max();

    /// <summary>How far the later arrival is from what a wave from the place would give: under 1 is a fit, below zero is early.</summary>
    public double Misfit(int place, double stretch, Arrival first, Arrival later)
    {
        double expectedS = stretch * (TravelS[later.Sensor][place] - TravelS[first.Sensor][place]);
        double allowedS = CoarsenessS + (PathSpread * Math.Abs(expectedS)) + (2.5 * (first.DeviationS + later.DeviationS));
        return double.IsFinite(expectedS) ? (later.TimeS - first.TimeS - expectedS) / allowedS : double.NegativeInfinity;
    }

    /// <summary>Factors on all travel times, close enough together that the path spread bridges them.</summary>
    public IEnumerable<double> Stretches()
    {
        int each = (int)Math.Ceiling(Spread / Math.Max(PathSpread, 0.02));
        return Enumerable.Range(-each, (2 * each) + 1).Select(step => 1 + (Spread * step / Math.Max(each, 1)));
    }
}
