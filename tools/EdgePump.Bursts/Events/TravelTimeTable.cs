using EdgePump.Bursts.Pipes;

namespace EdgePump.Bursts.Events;

/// <summary>
/// The travel times of a pressure wave from a coarse set of numbered places to every sensor, along the pipes or in
/// straight lines. It is fine enough to tell which arrivals belong together, but too coarse to locate with.
/// </summary>
internal sealed class TravelTimeTable
{
    private const int GridCellsPerSide = 48;
    private const double MaxStraightPathSpread = 0.15;
    private const int MaxPlacesWithinPipes = 3000;
    private const double MinPipeSpacingS = 0.08;
    private const double MaxPipeCommonSpread = 0.7;
    private const double ToleranceDeviations = 2.5;
    private const double MinFactorStep = 0.02;

    /// <summary>By sensor id, and then by place. A time is infinite where no wave passes.</summary>
    public required IReadOnlyDictionary<string, float[]> TimesBySensorS { get; init; }

    /// <summary>Each sensor is at one of the places.</summary>
    public required IReadOnlyDictionary<string, int> PlaceOfSensor { get; init; }

    /// <summary>
    /// By sensor: the places on the inlet side of the pumps and valves that feed it. A start sends its drop from there.
    /// </summary>
    public ILookup<string, int> InletsOfSensor { get; init; } = Enumerable.Empty<int>().ToLookup(_ => "");

    /// <summary>The share by which all travel times together may be longer or shorter.</summary>
    public required double CommonSpread { get; init; }

    /// <summary>The share by which the time of one path may differ from the others.</summary>
    public required double PathSpread { get; init; }

    /// <summary>The error that the spacing of the places may cause in a difference of two travel times.</summary>
    public required double SpacingErrorS { get; init; }

    public int PlaceCount => TimesBySensorS.Values.First().Length;

    /// <summary>The places are the sensors, and then a grid over the service area.</summary>
    public static TravelTimeTable InStraightLines(
        IReadOnlyDictionary<string, SitePoint> sensors, WaveSpeedRange speed, MapBounds bounds, double detourM)
    {
        SitePoint[] places = [.. sensors.Values, .. bounds.CellCentres(GridCellsPerSide)];
        double slownessSPerM = ((1 / speed.MinMs) + (1 / speed.MaxMs)) / 2;
        double spread = (1 / speed.MinMs / slownessSPerM) - 1;
        float[] TimesToS(SitePoint sensor) =>
            Array.ConvertAll(places, place => (float)(place.DistanceM(sensor) * slownessSPerM));

        return new TravelTimeTable
        {
            TimesBySensorS = sensors.ToDictionary(sensor => sensor.Key, sensor => TimesToS(sensor.Value)),
            PlaceOfSensor = sensors.Keys.Index().ToDictionary(sensor => sensor.Item, sensor => sensor.Index),
            CommonSpread = spread,
            PathSpread = Math.Min(spread, MaxStraightPathSpread),
            SpacingErrorS = ((bounds.DiagonalM / GridCellsPerSide) + detourM) * slownessSPerM,
        };
    }

    /// <summary>The places are the nodes, and then evenly spaced points within the longer pipes.</summary>
    public static TravelTimeTable AlongPipes(SensorNetwork network)
    {
        WaveGraph graph = network.Graph;
        double spacingS = Math.Max(MinPipeSpacingS, graph.Pipes.Sum(pipe => pipe.DelayS) / MaxPlacesWithinPipes);
        List<GraphPoint> withinPipes = [];
        for (int pipe = 0; pipe < graph.Pipes.Length; pipe++)
        {
            int parts = (int)Math.Ceiling(graph.Pipes[pipe].DelayS / spacingS);
            for (int part = 1; part < parts; part++)
            {
                withinPipes.Add(new GraphPoint(pipe, (double)part / parts));
            }
        }

        float[] TimesToS(TravelTimeField sensor) =>
        [
            .. Enumerable.Range(0, graph.NodeCount).Select(node => (float)sensor.At(node).TimeS),
            .. withinPipes.Select(point => (float)sensor.At(point).TimeS),
        ];

        string[] ids = [.. network.Sensors.Select(sensor => sensor.Id)];
        return new TravelTimeTable
        {
            TimesBySensorS = ids.ToDictionary(id => id, id => TimesToS(network.TravelTimesOf(id))),
            PlaceOfSensor = ids.ToDictionary(id => id, network.NodeOfSensor),
            InletsOfSensor = network.InletsOfSensor,
            CommonSpread = Math.Min(MaxPipeCommonSpread, 2 * network.Speeds.Spread),
            PathSpread = 1.5 * PipeSpeeds.PipeToPipeSpread,
            SpacingErrorS = spacingS,
        };
    }

    /// <summary>The longest that a wave may take between two sensors; infinite where none passes.</summary>
    public double LongestBetweenS(string from, string to) =>
        TimesBySensorS[to][PlaceOfSensor[from]] * (1 + CommonSpread);

    /// <summary>The longest that a wave may take from this sensor to any that it can reach.</summary>
    public double LongestFromS(string from) =>
        TimesBySensorS.Keys.Select(to => LongestBetweenS(from, to)).Where(double.IsFinite).DefaultIfEmpty().Max();

    public ArrivalDelay DelayOf(Arrival first, Arrival later) => new(
        later,
        MeasuredS: later.TimeS - first.TimeS,
        TimesBySensorS[first.Sensor],
        TimesBySensorS[later.Sensor],
        ToleranceS: SpacingErrorS + (ToleranceDeviations * (first.DeviationS + later.DeviationS)),
        RelativeTolerance: PathSpread);

    /// <summary>
    /// The factors on all travel times that are worth trying. They span <see cref="CommonSpread"/> each way, in steps
    /// that <see cref="PathSpread"/> bridges.
    /// </summary>
    public IEnumerable<double> TimeFactors()
    {
        int stepsEachWay = (int)Math.Ceiling(CommonSpread / Math.Max(PathSpread, MinFactorStep));
        return Enumerable.Range(-stepsEachWay, (2 * stepsEachWay) + 1)
            .Select(step => 1 + (CommonSpread * step / Math.Max(stepsEachWay, 1)));
    }
}
