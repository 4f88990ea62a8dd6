using EdgePump.Common;
using EdgePump.Hydraulics;

namespace EdgePump.Bursts.Pipes;

/// <summary>A site's network as waves see it, with each sensor on its node.</summary>
internal sealed class SensorNetwork
{
    private const double FarthestFromNodeM = 250;
    private const double NotableDistanceM = 20;

    private readonly List<string> _assumptions = [];
    private readonly Dictionary<string, TravelField> _fields;

    public SensorNetwork(BurstSite site, PipeNetwork model)
    {
        Model = model;
        Map = new NetworkMap(model);
        Speeds = PipeSpeeds.Of(site, model);
        if (Speeds.Assumption is { } assumption)
        {
            _assumptions.Add(assumption);
        }

        Graph = Linearisation.Of(model, Speeds.SpeedMs, _assumptions.Add);
        Sensors =
        [
            .. site.Sensors.Select(sensor =>
            {
                Node node = NodeOf($"Sensor {sensor.Id}", sensor.Node, sensor.Position);
                return sensor with
                {
                    Node = node.Id,
                    Position = sensor.Position.IsKnown ? sensor.Position : NetworkMap.PositionOf(node),
                };
            }),
        ];
        KnownDraws = [.. site.KnownDraws.Select(
            draw => draw with { Node = NodeOf($"Known draw {draw.Name}", draw.Node, draw.Position).Id })];
        _fields = Sensors.ToDictionary(sensor => sensor.Id, sensor => new TravelField(Graph, IndexOf(sensor.Node!)));
        _assumptions.AddRange(
            Sensors
                .Where(sensor => Graph.Couplings[IndexOf(sensor.Node!)].Length == 0)
                .Select(sensor =>
                    $"Sensor {sensor.Id} is at {sensor.Node}, a tank, reservoir or shut-off node, "
                    + $"where the model shows no wave."));
    }

    public PipeNetwork Model { get; }

    public NetworkMap Map { get; }

    public PipeSpeeds Speeds { get; }

    public WaveGraph Graph { get; }

    /// <summary>Each has its node, and a position if the network has coordinates.</summary>
    public IReadOnlyList<Sensor> Sensors { get; }

    public IReadOnlyList<KnownDraw> KnownDraws { get; }

    public IReadOnlyList<string> Assumptions => _assumptions;

    public TravelField FieldOf(string sensor) => _fields[sensor];

    public int IndexOf(string node) => Model.FindNode(node)!.Index;

    public Pipe ModelPipe(int pipe) => (Pipe)Model.FindLink(Graph.Pipes[pipe].Id)!;

    public Node NodeOf(string what, string? id, SitePoint position) =>
        id is null ? Nearest(what, position) : Named(what, id);

    private Node Named(string what, string id) =>
        Model.FindNode(id)
        ?? throw new InputException(
            $"{what} is at '{id}', which is not a node of the "
                + $"network.{Spelling.Hint(id, Model.Nodes.Select(node => node.Id))}");

    private Junction Nearest(string what, SitePoint position)
    {
        Junction? nearest = Model.Junctions.Where(node => node.Position is not null)
            .MinBy(node => NetworkMap.PositionOf(node).DistanceM(position));
        double distanceM = nearest is null ? double.NaN : NetworkMap.PositionOf(nearest)
            .DistanceM(position) * (Map.IsInMetres ? 1 : Map.MetresPerUnit);
        if (!(distanceM <= FarthestFromNodeM))
        {
            throw new InputException(
                $"{what} is not within {FarthestFromNodeM} m of a junction on the network's map. Give its node instead."
            );
        }

        if (distanceM > NotableDistanceM)
        {
            _assumptions.Add($"{what} is taken to be at junction {nearest!.Id}, {distanceM:0} m away.");
        }

        return nearest!;
    }
}
