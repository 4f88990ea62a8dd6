using EdgePump.Bursts.Pipes;

namespace EdgePump.Bursts.Events;

/// <summary>
/// Travel times from a coarse set of places to every sensor, along pipes or in straight lines. Enough to tell which
/// drops belong together; too coarse to locate with.
/// </summary>
internal sealed class TravelTable
{
    private const int PlaneCellsPerSide = 48;
    private const int MostPlacesWithinPipes = 3000;

    public required IReadOnlyDictionary<string, float[]> TravelS { get; init; }

    public required IReadOnlyDictionary<string, int> PlaceOfSensor { get; init; }

    /// <summary>The share by which all travel times may be longer or shorter.</summary>
    public required double Spread { get; init; }

    /// <summary>The share by which one path may differ from the others.</summary>
    public required double PathSpread { get; init; }

    /// <summary>What the spacing of the places may add to a difference of two travel times.</summary>
    public required double CoarsenessS { get; init; }

    public int PlaceCount => TravelS.Values.First().Length;

    public static TravelTable InStraightLines(
        IReadOnlyDictionary<string, SitePoint> sensors, WaveSpeedRange speed, MapBounds bounds, double detourM)
    {
        SitePoint[] places = [.. sensors.Values, .. bounds.CellCentres(PlaneCellsPerSide)];
        double slowness = ((1 / speed.MinMs) + (1 / speed.MaxMs)) / 2;
        double spread = (1 / speed.MinMs / slowness) - 1;
        return new TravelTable
        {
            TravelS = sensors.ToDictionary(
                sensor => sensor.Key,
                sensor => places.Select(place => (float)(place.DistanceM(sensor.Value) * slowness)).ToArray()),
            PlaceOfSensor = sensors.Keys.Index().ToDictionary(sensor => sensor.Item, sensor => sensor.Index),
            Spread = spread,
            PathSpread = Math.Min(spread, 0.15),
            CoarsenessS = ((bounds.DiagonalM / PlaneCellsPerSide) + detourM) * slowness,
        };
    }

    public static TravelTable AlongPipes(SensorNetwork network)
    {
        WaveGraph graph = network.Graph;
        double spacingS = Math.Max(0.08, graph.Pipes.Sum(pipe => pipe.DelayS) / MostPlacesWithinPipes);
        GraphPoint[] within = [.. from pipe in graph.Pipes.Index()
            let parts = (int)Math.Ceiling(pipe.Item.DelayS / spacingS)
            from part in Enumerable.Range(1, Math.Max(0, parts - 1))
            select new GraphPoint(pipe.Index, (double)part / parts)];
        float[] Times(TravelField field) =>
            [.. Enumerable.Range(0, graph.NodeCount).Select(node => (float)field.At(node).TimeS),
                .. within.Select(point => (float)field.At(point).TimeS)];
        return new TravelTable
        {
            TravelS = network.Sensors.ToDictionary(sensor => sensor.Id, sensor => Times(network.FieldOf(sensor.Id))),
            PlaceOfSensor = network.Sensors.ToDictionary(
                sensor => sensor.Id,
                sensor => network.FieldOf(sensor.Id).Source),
            Spread = Math.Min(0.7, 2 * network.Speeds.Spread),
            PathSpread = 1.5 * PipeSpeeds.PipeToPipeSpread,
            CoarsenessS = spacingS,
        };
    }

    /// <summary>The longest that a wave may take between two sensors; infinite where none passes.</summary>
    public double LongestS(string from, string to) => TravelS[to][PlaceOfSensor[from]] * (1 + Spread);

    /// <summary>The longest that a wave may take from this sensor to the furthest that it reaches.</summary>
    public double ReachS(string from) =>
        TravelS.Keys.Select(to => LongestS(from, to)).Where(double.IsFinite).DefaultIfEmpty().Max();

    public Delay DelayOf(Arrival first, Arrival later) => new(
        later,
        later.TimeS - first.TimeS,
        TravelS[first.Sensor],
        TravelS[later.Sensor],
        CoarsenessS + (2.5 * (first.DeviationS + later.DeviationS)),
        PathSpread);

    /// <summary>Factors on all travel times, close enough together that the path spread bridges them.</summary>
    public IEnumerable<double> Stretches()
    {
        int each = (int)Math.Ceiling(Spread / Math.Max(PathSpread, 0.02));
        return Enumerable.Range(-each, (2 * each) + 1).Select(step => 1 + (Spread * step / Math.Max(each, 1)));
    }
}
