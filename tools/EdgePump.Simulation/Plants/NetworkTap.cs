using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Protocol;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>One station's pumps, valve and sensors, found in the network.</summary>
internal sealed class NetworkTap
{
    private readonly string _scenarioName;
    private readonly Pump[] _pumps;
    private readonly Reservoir? _source;
    private readonly Valve? _valve;
    private readonly Node? _discharge;
    private readonly Node? _end;
    private readonly Tank? _tank;
    private readonly Link[] _metered;

    public NetworkTap(Scenario scenario, PipeNetwork network, Pipework pipework)
    {
        _scenarioName = scenario.Name;
        Pipework = pipework;
        NetworkBinding binding = pipework.Spec.Binding;
        _pumps = [.. binding.Pumps.Select(id => Find<Pump>(id, network.FindLink)!)];
        _source = Find<Reservoir>(binding.Source, network.FindNode);
        _valve = Find<Valve>(binding.Valve, network.FindLink);
        _discharge = Find<Node>(binding.DischargeNode, network.FindNode)
            ?? _valve?.To
            ?? _pumps.FirstOrDefault()?.To
            ?? _source;
        _end = Find<Node>(binding.EndNode, network.FindNode);
        _tank = Find<Tank>(binding.Tank, network.FindNode);
        _metered = (Find<Link>(binding.FlowLink, network.FindLink) ?? _valve) is { } link ? [link] : [.. _pumps];
        Check(scenario.SettingsOf(pipework.Spec));
        pipework.EmptyLevelM = _tank?.MinLevelM ?? double.NaN;
        pipework.OverflowLevelM = _tank?.MaxLevelM ?? double.NaN;
    }

    public Pipework Pipework { get; }

    public IEnumerable<object> Actuators => _pumps.Append<object?>(_source).Append(_valve).OfType<object>();

    public void Drive(HydraulicSolver solver, double sourceRiseM)
    {
        double primed = Pipework.IsDry ? 0 : 0.01;
        for (int pump = 0; pump < _pumps.Length; pump++)
        {
            double speedPct = pump < Pipework.Motors.Count ? Pipework.Motors[pump].PumpingPct : 0;
            solver.SetPumpSpeed(_pumps[pump], primed * speedPct);
        }

        if (_source is not null)
        {
            Pipework.LiftM = Pipework.Spec.Binding.SourceHeadM * Math.Pow(primed * FastestPumpingPct(), 2);
            solver.SetSourceHead(_source, _source.ElevationM + sourceRiseM + Pipework.LiftM);
        }

        if (_valve is not null)
        {
            solver.SetValveOpening(_valve, Pipework.ValvePct);
        }
    }

    public void Read(HydraulicSolver solver)
    {
        double PressureM(Node? node) => node is null ? double.NaN : solver.PressureM(node);

        (Pipework.DischargeM, Pipework.EndM, Pipework.LevelM) = (
            PressureM(_discharge),
            PressureM(_end),
            PressureM(_tank));
        double flowM3s = _metered.Length > 0 ? 0 : _source is not null ? -solver.OutflowM3s(_source) : double.NaN;
        foreach (Link link in _metered)
        {
            flowM3s += solver.FlowM3s(link);
        }

        Pipework.FlowM3h = flowM3s * 3600;
        if (_pumps is [var first, ..])
        {
            Pipework.SuctionM = Pipework.IsDry ? 0 : solver.PressureM(first.From);
            Pipework.LiftM = solver.HeadM(first.To) - solver.HeadM(first.From);
        }
    }

    private double FastestPumpingPct()
    {
        double fastestPct = 0;
        for (int pump = 0; pump < Pipework.Motors.Count; pump++)
        {
            fastestPct = Math.Max(fastestPct, Pipework.Motors[pump].PumpingPct);
        }

        return fastestPct;
    }

    private T? Find<T>(string? id, Func<string, object?> lookUp)
        where T : class =>
        id is null ? null : lookUp(id) as T
            ?? throw Fault($"names '{id}', and the network has no {typeof(T).Name.ToLowerInvariant()} of that id");

    private void Check(Settings settings)
    {
        int motors = Pipework.Motors.Count;
        (bool IsMissing, string Cause)[] needs =
        [
            (
                _source is null && motors > _pumps.Length,
                $"has pump.count {motors}, and {_pumps.Length} in 'pumps'. Name them there, or a 'source'"),
            (Pipework.HasValve && _valve is null, "has valve.installed, and needs a 'valve'"),
            (
                settings.Has(Signal.Discharge) && _discharge is null,
                "has a discharge sensor, and needs a 'discharge_node', or discharge.channel = 0"),
            (settings.Has(Signal.End) && _end is null, "has an end sensor, and needs an 'end_node'"),
            (settings.Has(Signal.Level) && _tank is null, "has a level sensor, and needs a 'tank'"),
            (
                settings.Has(Signal.Flow) && _metered.Length == 0 && _source is null,
                "has a flow meter, and needs a 'flow_link'"),
            (settings.Has(Signal.Suction) && _pumps.Length == 0, "has a suction sensor, and needs 'pumps'"),
        ];
        if (needs.FirstOrDefault(need => need.IsMissing).Cause is { } cause)
        {
            throw Fault(cause);
        }
    }

    private InputException Fault(string cause) =>
        InputException.InFile(_scenarioName, $"station '{Pipework.Spec.Id}' {cause}.");
}
