using EdgePump.Common;
using EdgePump.Hydraulics.Inp;

namespace EdgePump.Hydraulics;

/// <summary>
/// A water network in SI units, read by <see cref="InpFile"/> or built in code. Solvers take its values when they are
/// made and never change it, so several may share one network, on any threads.
/// </summary>
public sealed class PipeNetwork
{
    public const int MaxNodes = 500_000;
    public const int MaxLinks = 1_000_000;

    private readonly IdTable<Node> _nodes = new("node");
    private readonly IdTable<Link> _links = new("link");
    private readonly IdTable<Pattern> _patterns = new("pattern");
    private Topology? _topology;

    public string Title { get; set; } = "";

    public HydraulicOptions Options { get; } = new();

    public TimeOptions Times { get; } = new();

    public IReadOnlyList<Node> Nodes => _nodes.Items;

    public IReadOnlyList<Link> Links => _links.Items;

    public IReadOnlyList<Pattern> Patterns => _patterns.Items;

    public IEnumerable<Junction> Junctions => Nodes.OfType<Junction>();

    public IEnumerable<Reservoir> Reservoirs => Nodes.OfType<Reservoir>();

    public IEnumerable<Tank> Tanks => Nodes.OfType<Tank>();

    public IEnumerable<Pipe> Pipes => Links.OfType<Pipe>();

    public IEnumerable<Pump> Pumps => Links.OfType<Pump>();

    public IEnumerable<Valve> Valves => Links.OfType<Valve>();

    public int ControlCount => Controls.Count;

    public int RuleCount => Rules.Count;

    /// <summary>The flow unit of its file, such as GPM or LPS.</summary>
    public string FileFlowUnit => Units.FlowName;

    /// <summary>Metres in one unit of the map, where the file's [BACKDROP] says so.</summary>
    public double? MapUnitM { get; internal set; }

    /// <summary>The warnings from reading its file.</summary>
    public IReadOnlyList<string> ReadWarnings => Source?.Warnings ?? [];

    internal List<Control> Controls { get; } = [];

    internal List<ControlRule> Rules { get; } = [];

    /// <summary>The links that a control, a rule or a speed pattern acts on.</summary>
    internal IEnumerable<Link> OperatedLinks => Controls
        .Select(control => control.Action)
        .Concat(Rules.SelectMany(rule => rule.Then.Concat(rule.Else)))
        .Select(action => action.Link)
        .Union(Pumps.Where(pump => pump.SpeedPattern is not null));

    internal FileUnits Units { get; set; } = FileUnits.Metric;

    internal InpDocument? Source { get; init; }

    /// <summary>The network as a graph. Building it rejects a layout that has no solution.</summary>
    internal Topology Topology
    {
        get
        {
            if (_topology is null || _topology.NodeCount != Nodes.Count || _topology.From.Length != Links.Count)
            {
                _topology = NetworkCheck.CheckedTopology(this);
            }

            return _topology;
        }
    }

    /// <summary>
    /// The node with this id or, failing that, the only one that differs from it in letter case alone.
    /// </summary>
    public Node? FindNode(string id) => _nodes.Find(id);

    public Link? FindLink(string id) => _links.Find(id);

    public Pattern? FindPattern(string id) => _patterns.Find(id);

    public Junction AddJunction(string id, double elevationM, double demandM3s = 0, MapPoint? position = null)
    {
        var junction = new Junction(id, Nodes.Count) { ElevationM = elevationM, Position = position };
        if (demandM3s != 0)
        {
            junction.Demands.Add(new Demand(demandM3s));
        }

        _nodes.Add(id, junction);
        return junction;
    }

    public Reservoir AddReservoir(string id, double headM, MapPoint? position = null)
    {
        var reservoir = new Reservoir(id, Nodes.Count) { ElevationM = headM, Position = position };
        _nodes.Add(id, reservoir);
        return reservoir;
    }

    public Tank AddTank(
        string id,
        double floorM,
        double diameterM,
        double levelM,
        double maxLevelM,
        MapPoint? position = null)
    {
        var tank = new Tank(id, Nodes.Count)
        {
            ElevationM = floorM,
            DiameterM = diameterM,
            InitialLevelM = levelM,
            MaxLevelM = maxLevelM,
            Position = position,
        };
        _nodes.Add(id, tank);
        return tank;
    }

    public Pipe AddPipe(string id, Node from, Node to, double lengthM, double diameterM, double roughness) =>
        Add(new Pipe(id, Links.Count, from, to) { LengthM = lengthM, DiameterM = diameterM, Roughness = roughness });

    public Pump AddPump(string id, Node from, Node to, Curve? headCurve) =>
        Add(new Pump(id, Links.Count, from, to) { HeadCurve = headCurve });

    public Valve AddValve(string id, Node from, Node to, ValveKind kind, double diameterM, double setting = 0) =>
        Add(new Valve(id, Links.Count, from, to, kind)
        {
            DiameterM = diameterM,
            Setting = setting,
            InitialStatus = LinkStatus.Active,
        });

    public Pattern AddPattern(string id, params ReadOnlySpan<double> factors)
    {
        ArgumentOutOfRangeException.ThrowIfZero(factors.Length);
        var pattern = new Pattern(id, Patterns.Count, factors.ToArray());
        _patterns.Add(id, pattern);
        return pattern;
    }

    internal Node? NodeWithExactId(string id) => _nodes.FindExactly(id);

    internal Link? LinkWithExactId(string id) => _links.FindExactly(id);

    /// <summary>An input error that names the file and line, where the model came from one.</summary>
    internal InputException Error(int line, string cause) => Source switch
    {
        null => new InputException(cause),
        _ when line > 0 => InputException.AtLine(Source.Path, line, cause),
        _ => InputException.InFile(Source.Path, cause),
    };

    private T Add<T>(T link)
        where T : Link
    {
        if (link.From == link.To || !Owns(link.From) || !Owns(link.To))
        {
            throw new ArgumentException($"The ends of {link} must be two different nodes of this network.");
        }

        _links.Add(link.Id, link);
        return link;
    }

    private bool Owns(Node node) => node.Index < Nodes.Count && Nodes[node.Index] == node;
}
