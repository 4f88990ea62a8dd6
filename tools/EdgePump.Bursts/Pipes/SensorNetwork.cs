using EdgePump.Common;
using EdgePump.Hydraulics;

namespace EdgePump.Bursts.Pipes;

/// <summary>
/// All that locating along the pipes can work out before any event: the linearised network, the node of each sensor
/// and known draw, and the travel times from each sensor.
/// </summary>
internal sealed class SensorNetwork
{
    // A place given by its position is moved to the nearest junction. The user is told if that is not very near.
    private const double MaxSnapDistanceM = 250;
    private const double ReportedSnapDistanceM = 20;

    private readonly List<string> _assumptions = [];
    private readonly Dictionary<string, TravelTimeField> _travelTimesBySensor = [];

    public SensorNetwork(BurstSite site, PipeNetwork model)
    {
        Model = model;
        Map = new NetworkMap(model);
        Speeds = PipeSpeeds.Of(site, model);
        if (Speeds.Assumption is { } assumption)
        {
            _assumptions.Add(assumption);
        }

        Graph = WaveGraphBuilder.Build(model, Speeds.SpeedMs, _assumptions.Add);
        Sensors = [.. site.Sensors.Select(PlaceOnNode)];
        KnownDraws = [.. site.KnownDraws.Select(PlaceOnNode)];
        InletsOfSensor = model.Links
            .Where(link => link is not Pipe)
            .Join(Sensors, link => link.To.Id, sensor => sensor.Node, (link, sensor) => (sensor.Id, link.From.Index))
            .ToLookup(inlet => inlet.Id, inlet => inlet.Index);
        foreach (Sensor sensor in Sensors)
        {
            int node = IndexOf(sensor.Node!);
            _travelTimesBySensor.Add(sensor.Id, new TravelTimeField(Graph, node));
            if (Graph.Couplings[node].Length == 0)
            {
                _assumptions.Add($"Sensor {sensor.Id} is at {sensor.Node}, a tank, reservoir or shut-off node, "
                    + "where the model shows no wave.");
            }
        }
    }

    public PipeNetwork Model { get; }

    public NetworkMap Map { get; }

    public PipeSpeeds Speeds { get; }

    public WaveGraph Graph { get; }

    /// <summary>Each has its node, and a position if the network has coordinates.</summary>
    public IReadOnlyList<Sensor> Sensors { get; }

    /// <summary>Each has its node.</summary>
    public IReadOnlyList<KnownDraw> KnownDraws { get; }

    /// <summary>One sentence for the user about each thing that had to be assumed.</summary>
    public IReadOnlyList<string> Assumptions => _assumptions;

    /// <summary>By sensor: the inlet nodes of the pumps and valves at whose outlet it is, as at a station.</summary>
    public ILookup<string, int> InletsOfSensor { get; }

    public TravelTimeField TravelTimesOf(string sensor) => _travelTimesBySensor[sensor];

    public int NodeOfSensor(string sensor) => TravelTimesOf(sensor).Source;

    public int IndexOf(string node) => Model.FindNode(node)!.Index;

    /// <summary>The model's pipe for a pipe index of the <see cref="Graph"/>.</summary>
    public Pipe ModelPipe(int pipe) => (Pipe)Model.FindLink(Graph.Pipes[pipe].Id)!;

    /// <summary>The node with this id or, without an id, the junction nearest to the position.</summary>
    /// <param name="subject">How a message names the thing, such as "Sensor A1".</param>
    public Node FindNode(string subject, string? id, SitePoint position) =>
        id is null ? NearestJunction(subject, position) : NodeNamed(subject, id);

    private Sensor PlaceOnNode(Sensor sensor)
    {
        Node node = FindNode($"Sensor {sensor.Id}", sensor.Node, sensor.Position);
        SitePoint position = sensor.Position.IsKnown ? sensor.Position : NetworkMap.PositionOf(node);
        return sensor with { Node = node.Id, Position = position };
    }

    private KnownDraw PlaceOnNode(KnownDraw draw) =>
        draw with { Node = FindNode($"Known draw {draw.Name}", draw.Node, draw.Position).Id };

    private Node NodeNamed(string subject, string id)
    {
        if (Model.FindNode(id) is { } found)
        {
            return found;
        }

        string hint = Spelling.Hint(id, Model.Nodes.Select(node => node.Id));
        throw new InputException($"{subject} is at '{id}', which is not a node of the network.{hint}");
    }

    private Junction NearestJunction(string subject, SitePoint position)
    {
        double MapDistance(Junction junction) => NetworkMap.PositionOf(junction).DistanceM(position);

        Junction? nearest = Model.Junctions.Where(junction => junction.Position is not null).MinBy(MapDistance);
        double distanceM = nearest is null ? double.NaN : MapDistance(nearest) * Map.RoundedMetresPerUnit;
        if (nearest is null || !(distanceM <= MaxSnapDistanceM))
        {
            throw new InputException($"{subject} is not within {MaxSnapDistanceM} m of a junction on the network's "
                + "map. Give its node instead.");
        }

        if (distanceM > ReportedSnapDistanceM)
        {
            _assumptions.Add($"{subject} is taken to be at junction {nearest.Id}, {distanceM:0} m away.");
        }

        return nearest;
    }
}
