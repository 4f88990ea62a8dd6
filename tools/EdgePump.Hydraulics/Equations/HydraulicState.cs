using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>A link's status and its reason. Every value up to <see cref="Closed"/> passes no water.</summary>
internal enum LinkState : byte
{
    /// <summary>A pump that is closed because the head across it is above its curve.</summary>
    PumpCannotLift,

    /// <summary>Closed because it would fill a full tank or drain an empty one.</summary>
    ClosedByTank,
    Closed,
    Open,

    /// <summary>A valve that regulates to its setting.</summary>
    Active,

    /// <summary>An FCV that is wide open and still passes less than its setting.</summary>
    OpenShortOfFlow,

    /// <summary>A PRV or PSV that is wide open because it cannot control its pressure.</summary>
    OpenUnregulated,
}

/// <summary>Everything about a network that changes while it is solved, as arrays by node and by link.</summary>
internal sealed class HydraulicState
{
    private const double ClosedStartFlowM3s = 1e-6 * Physics.CubicFootM3;

    public HydraulicState(PipeNetwork network)
    {
        Network = network;
        Options = network.Options;
        Topology = network.Topology;
        Nodes = [.. network.Nodes];
        Links = [.. network.Links];
        ElevationM = new double[Nodes.Length];
        HeadM = new double[Nodes.Length];
        DemandM3s = new double[Nodes.Length];
        InflowM3s = new double[Nodes.Length];
        VolumeM3 = new double[Nodes.Length];
        EmitterCoefficient = new double[Nodes.Length];
        BurstCoefficient = new double[Nodes.Length];
        OrificeFactor = new double[Nodes.Length];
        NodeIsOverridden = new bool[Nodes.Length];
        FlowM3s = new double[Links.Length];
        Setting = new double[Links.Length];
        Status = new LinkState[Links.Length];
        LinkIsOverridden = new bool[Links.Length];
        PumpLaws = new PumpLaw[Links.Length];
        Gates = new Gates(Links.Length);
        Junctions = IndicesOfNodes(junctions: true);
        Sources = IndicesOfNodes(junctions: false);
        Tanks = [.. network.Tanks];
        InitialiseNodes();
        InitialiseLinks();
    }

    public PipeNetwork Network { get; }

    public HydraulicOptions Options { get; }

    public Topology Topology { get; }

    public Node[] Nodes { get; }

    public Link[] Links { get; }

    public int[] Junctions { get; }

    /// <summary>The reservoirs and tanks: the nodes whose heads are given.</summary>
    public int[] Sources { get; }

    public Tank[] Tanks { get; }

    public double[] ElevationM { get; }

    public double[] HeadM { get; }

    /// <summary>What each junction asks for; under low pressure it may get less.</summary>
    public double[] DemandM3s { get; }

    /// <summary>The net flow into each reservoir and tank.</summary>
    public double[] InflowM3s { get; }

    public double[] VolumeM3 { get; }

    public double[] EmitterCoefficient { get; }

    /// <summary>By node: a burst loses this times sqrt(pressure in m), in m3/s.</summary>
    public double[] BurstCoefficient { get; }

    /// <summary>Where not zero, a junction draws its demand times this times the root of its pressure.</summary>
    public double[] OrificeFactor { get; }

    /// <summary>
    /// Rises whenever a node gets a new kind of pressure-dependent outflow, so that solvers look again.
    /// </summary>
    public int OutflowVersion { get; set; }

    /// <summary>True where a caller has set the demand or head, which the model's patterns then leave alone.</summary>
    public bool[] NodeIsOverridden { get; }

    public double[] FlowM3s { get; }

    /// <summary>A pump's speed or a valve's setting; NaN for a valve fixed open or closed.</summary>
    public double[] Setting { get; }

    public LinkState[] Status { get; }

    /// <summary>
    /// True where a caller operates the link, which the model's patterns, controls and rules then leave alone.
    /// </summary>
    public bool[] LinkIsOverridden { get; }

    /// <summary>By link; null for all but pumps.</summary>
    public PumpLaw[] PumpLaws { get; }

    public Gates Gates { get; }

    public bool IsClosed(int link) => Status[link] <= LinkState.Closed;

    public double PressureM(int node) => HeadM[node] - ElevationM[node];

    public double HeadDropM(int link) => HeadM[Topology.From[link]] - HeadM[Topology.To[link]];

    public bool IsFull(Tank tank) =>
        !tank.CanOverflow && PressureM(tank.Index) >= tank.MaxLevelM - Options.HeadToleranceM;

    public bool IsEmpty(Tank tank) => PressureM(tank.Index) <= tank.MinLevelM + Options.HeadToleranceM;

    public LinkStatus StatusOf(int link) => Status[link] switch
    {
        <= LinkState.Closed => LinkStatus.Closed,
        LinkState.Active => LinkStatus.Active,
        _ => LinkStatus.Open,
    };

    public void SetVolume(Tank tank, double volumeM3)
    {
        VolumeM3[tank.Index] = volumeM3;
        HeadM[tank.Index] = ElevationM[tank.Index] + tank.LevelM(volumeM3);
    }

    /// <summary>Opens or shuts a link. A pump opens at full speed, and a valve forgets its setting.</summary>
    public void SetOpen(int link, bool open)
    {
        if (Links[link] is Pump)
        {
            Setting[link] = open ? 1 : 0;
            RestartPump(link, open && Status[link] == LinkState.Closed);
        }
        else
        {
            Setting[link] = double.NaN;
        }

        Status[link] = open ? LinkState.Open : LinkState.Closed;
    }

    /// <summary>Sets a pump's speed or a valve's setting, and changes its status as EPANET does.</summary>
    public void SetSetting(int link, double setting)
    {
        if (Links[link] is Pump)
        {
            RestartPump(link, setting > 0 && IsClosed(link));
            if (setting > 0)
            {
                Status[link] = LinkState.Open;
            }
            else if (!IsClosed(link))
            {
                Status[link] = LinkState.Closed;
            }
        }
        else if (Links[link] is Valve { Kind: ValveKind.FlowControl })
        {
            Status[link] = LinkState.Active;
        }
        else if (double.IsNaN(Setting[link]) && IsClosed(link))
        {
            Status[link] = LinkState.Open;
        }

        Setting[link] = setting;
    }

    /// <summary>A constant-power pump has no finite head at zero flow, so its iteration must start elsewhere.</summary>
    public void RestartPump(int link, bool starting)
    {
        if (starting && PumpLaws[link] is { IsConstantPower: true } law)
        {
            FlowM3s[link] = law.StartFlowM3s;
        }
    }

    [MethodImpl(Jit.Hot)]
    private int[] IndicesOfNodes(bool junctions)
    {
        List<int> indices = [];
        foreach (Node node in Nodes)
        {
            if ((node is Junction) == junctions)
            {
                indices.Add(node.Index);
            }
        }

        return indices.ToArray();
    }

    [MethodImpl(Jit.Hot)]
    private void InitialiseNodes()
    {
        foreach (Node node in Nodes)
        {
            ElevationM[node.Index] = node.ElevationM;
            HeadM[node.Index] = node.ElevationM;
            if (node is Junction junction)
            {
                EmitterCoefficient[node.Index] = junction.EmitterCoefficient;
            }
            else if (node is Tank tank)
            {
                HeadM[node.Index] += tank.InitialLevelM;
                VolumeM3[node.Index] = tank.VolumeM3(tank.InitialLevelM);
            }
        }
    }

    // The first guess is EPANET's: a foot a second in every pipe and valve, and each pump at its design flow.
    [MethodImpl(Jit.Hot)]
    private void InitialiseLinks()
    {
        foreach (Link link in Links)
        {
            int index = link.Index;
            Status[index] = LinkState.Open;
            Setting[index] = double.NaN;
            FlowM3s[index] = link is Pipe pipe
                ? Physics.AreaM2(pipe.DiameterM) * Physics.FootM
                : InitialisePumpOrValve(link);
            if (link.InitialStatus == LinkStatus.Closed)
            {
                Status[index] = LinkState.Closed;
                FlowM3s[index] = ClosedStartFlowM3s;
            }
        }
    }

    /// <returns>The first guess of its flow.</returns>
    private double InitialisePumpOrValve(Link link)
    {
        if (link is Pump pump)
        {
            Setting[link.Index] = pump.Speed;
            PumpLaws[link.Index] = PumpLaw.Of(pump, Network);
            return pump.Speed * PumpLaws[link.Index].StartFlowM3s;
        }

        var valve = (Valve)link;
        if (valve.InitialStatus == LinkStatus.Active && valve.Kind != ValveKind.GeneralPurpose)
        {
            Status[link.Index] = LinkState.Active;
            Setting[link.Index] = valve.Setting;
        }

        return Physics.AreaM2(valve.DiameterM) * Physics.FootM;
    }
}
