using EdgePump.Hydraulics;

namespace EdgePump.Rehearsal.Model;

/// <summary>The heads, flows and demands of a model at one step of its own run.</summary>
internal sealed class ModelState
{
    private readonly double[] _headsM;
    private readonly double[] _flowsM3h;
    private readonly double[] _demandsM3h;
    private readonly double[] _settings;
    private readonly LinkStatus[] _statuses;

    public ModelState(HydraulicSolver solver)
    {
        PipeNetwork network = solver.Network;
        TimeS = solver.TimeS;
        _headsM = solver.HeadsM.ToArray();
        _flowsM3h = [.. network.Links.Select(link => 3600 * solver.FlowM3s(link))];
        _demandsM3h = [.. network.Nodes.Select(node => node is Junction at ? 3600 * solver.DemandM3s(at) : 0)];
        _settings = [.. solver.State.Setting];
        _statuses = [.. network.Links.Select(solver.StatusOf)];
    }

    public double TimeS { get; }

    public double TotalDemandM3h => _demandsM3h.Sum();

    public double HeadM(Node node) => _headsM[node.Index];

    /// <summary>Head less elevation. For a tank, its level.</summary>
    public double PressureM(Node node) => _headsM[node.Index] - node.ElevationM;

    public double FlowM3h(Link link) => _flowsM3h[link.Index];

    public double DemandM3h(Node node) => _demandsM3h[node.Index];

    /// <summary>A pump's relative speed, or a valve's setting. NaN for a valve that is held open or shut.</summary>
    public double Setting(Link link) => _settings[link.Index];

    public LinkStatus StatusOf(Link link) => _statuses[link.Index];
}
