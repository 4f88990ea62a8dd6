using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Protocol;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Plants;

/// <summary>
/// Connects one station to the elements of a network that its <see cref="NetworkBinding"/> names. It gives the solver
/// the station's pump speeds and valve opening, and copies the pressures, level and flow back to its <see
/// cref="Pipework"/>. A station without pumps in the model can drive a reservoir in their place, whose head then rises
/// by SourceHeadM n^2 at the speed n.
/// </summary>
internal sealed class NetworkStation
{
    private readonly string _scenarioName;
    private readonly Pump[] _pumps;
    private readonly Reservoir? _source;
    private readonly Valve? _valve;
    private readonly NetworkValve? _drivenValve;
    private readonly Node? _discharge;
    private readonly Node? _end;
    private readonly Tank? _tank;
    private readonly Link[] _meteredLinks;

    public NetworkStation(Scenario scenario, PipeNetwork network, Pipework pipework)
    {
        _scenarioName = scenario.Name;
        Pipework = pipework;
        NetworkBinding binding = pipework.Spec.Binding;
        _pumps = [.. binding.Pumps.Select(id => Find<Pump>(id, network.FindLink)!)];
        _source = Find<Reservoir>(binding.Source, network.FindNode);
        _valve = Find<Valve>(binding.Valve, network.FindLink);
        _discharge = Find<Node>(binding.DischargeNode, network.FindNode) ?? binding.DischargeNodeIn(network);
        _end = Find<Node>(binding.EndNode, network.FindNode);
        _tank = Find<Tank>(binding.Tank, network.FindNode);
        Link? flowLink = Find<Link>(binding.FlowLink, network.FindLink) ?? _valve;
        _meteredLinks = flowLink is null ? [.. _pumps] : [flowLink];
        CheckBinding(scenario.SettingsOf(pipework.Spec));
        _drivenValve = _valve is null ? null : new NetworkValve(_valve, pipework);
        pipework.EmptyLevelM = _tank?.MinLevelM ?? double.NaN;
        pipework.OverflowLevelM = _tank?.MaxLevelM ?? double.NaN;
        foreach ((Motor motor, Pump pump) in pipework.Motors.Zip(_pumps))
        {
            // The middle point of a curve is its design point.
            if (pump.HeadCurve is { } curve)
            {
                int middle = (curve.X.Length - 1) / 2;
                motor.Power.Rate(3600 * curve.X[middle], curve.Y[middle], pipework.Spec.EfficiencyPct);
            }
        }
    }

    public Pipework Pipework { get; }

    /// <summary>The elements that this station drives.</summary>
    public IEnumerable<object> Actuators => _pumps.Append<object?>(_source).Append(_valve).OfType<object>();

    public void ApplyActuators(HydraulicSolver solver, double sourceRiseM)
    {
        // The solver takes a speed from 0 to 1, and a dry pump acts as a stopped one.
        double speedPerPct = Pipework.IsDry ? 0 : 0.01;
        for (int pump = 0; pump < _pumps.Length; pump++)
        {
            double speedPct = pump < Pipework.Motors.Count ? Pipework.Motors[pump].EffectiveSpeedPct : 0;
            solver.SetPumpSpeed(_pumps[pump], speedPerPct * speedPct);
        }

        if (_source is not null)
        {
            Pipework.LiftM = Pipework.Spec.Binding.SourceHeadM * Math.Pow(speedPerPct * FastestEffectiveSpeedPct(), 2);
            solver.SetSourceHead(_source, _source.ElevationM + sourceRiseM + Pipework.LiftM);
        }

        _drivenValve?.Apply(solver);
    }

    public void ReadSensors(HydraulicSolver solver)
    {
        (double lowestM, double lowestSuctionM) = LowestPressuresM(solver);
        double PressureM(Node? node) => node is null ? double.NaN : Math.Max(solver.PressureM(node), lowestM);

        _drivenValve?.Read(solver);
        Pipework.DischargeM = PressureM(_discharge);
        Pipework.EndM = PressureM(_end);
        Pipework.LevelM = PressureM(_tank);
        Pipework.FlowM3h = FlowM3s(solver) * 3600;
        if (_pumps is [var first, ..])
        {
            Pipework.SuctionM = Pipework.IsDry ? 0 : Math.Max(SuctionM(solver, first), lowestSuctionM);
            Pipework.LiftM = solver.HeadM(first.To) - solver.HeadM(first.From);
        }

        for (int pump = 0; pump < Math.Min(_pumps.Length, Pipework.Motors.Count); pump++)
        {
            Pipework.Motors[pump].FlowM3h = solver.FlowM3s(_pumps[pump]) * 3600;
        }
    }

    // A station takes discharge less suction for the pumps' head, so both must count from one elevation. A model's two
    // nodes often have different ones. A reservoir or a tank at the outlet says nothing of where the pump stands.
    private static double SuctionM(HydraulicSolver solver, Pump pump) =>
        pump is { From: not Reservoir, To: Junction }
            ? solver.HeadM(pump.From) - pump.To.ElevationM
            : solver.PressureM(pump.From);

    /// <summary>
    /// The solvers keep every pipe full, so a zone that is cut off hangs below its customers, or a pump that draws on
    /// it. A real main drains through its taps, and only a wave or a pump's inlet gets as low as vapour pressure.
    /// </summary>
    private static (double MainM, double SuctionM) LowestPressuresM(HydraulicSolver solver)
    {
        // Fixed demands are for studies of how far short a pressure falls.
        if (!solver.Network.Options.PressureDriven)
        {
            return (double.NegativeInfinity, double.NegativeInfinity);
        }

        return (solver is ElasticSolver ? Physics.VapourPressureM : 0, Physics.VapourPressureM);
    }

    private double FlowM3s(HydraulicSolver solver)
    {
        if (_meteredLinks.Length == 0)
        {
            return _source is null ? double.NaN : -solver.OutflowM3s(_source);
        }

        double flowM3s = 0;
        foreach (Link link in _meteredLinks)
        {
            flowM3s += solver.FlowM3s(link);
        }

        return flowM3s;
    }

    private double FastestEffectiveSpeedPct()
    {
        double fastestPct = 0;
        for (int pump = 0; pump < Pipework.Motors.Count; pump++)
        {
            fastestPct = Math.Max(fastestPct, Pipework.Motors[pump].EffectiveSpeedPct);
        }

        return fastestPct;
    }

    private T? Find<T>(string? id, Func<string, object?> lookUp)
        where T : class
    {
        if (id is null)
        {
            return null;
        }

        return lookUp(id) as T
            ?? throw Error($"names '{id}', and the network has no {typeof(T).Name.ToLowerInvariant()} of that id");
    }

    /// <summary>Throws if the station's settings give it equipment that has no place in the network.</summary>
    private void CheckBinding(Settings settings)
    {
        void RefuseIf(bool isUnbound, string problem)
        {
            if (isUnbound)
            {
                throw Error(problem);
            }
        }

        int motors = Pipework.Motors.Count;
        RefuseIf(
            _source is null && motors > _pumps.Length,
            $"has pump.count {motors}, and {_pumps.Length} in 'pumps'. Name them there, or a 'source'");
        RefuseIf(Pipework.HasValve && _valve is null, "has valve.installed, and needs a 'valve'");
        RefuseIf(
            Pipework.Pilot is not null && _valve?.Kind != ValveKind.PressureReducing,
            $"has valve.actuator pilot, and its valve '{_valve?.Id}' is not a PRV");
        RefuseIf(
            settings.Has(Signal.Discharge) && _discharge is null,
            "has a discharge sensor, and needs a 'discharge_node', or discharge.channel = 0");
        RefuseIf(settings.Has(Signal.End) && _end is null, "has an end sensor, and needs an 'end_node'");
        RefuseIf(settings.Has(Signal.Level) && _tank is null, "has a level sensor, and needs a 'tank'");
        RefuseIf(
            settings.Has(Signal.Flow) && _meteredLinks.Length == 0 && _source is null,
            "has a flow meter, and needs a 'flow_link'");
        RefuseIf(settings.Has(Signal.Suction) && _pumps.Length == 0, "has a suction sensor, and needs 'pumps'");
    }

    private InputException Error(string cause) =>
        InputException.InFile(_scenarioName, $"station '{Pipework.Spec.Id}' {cause}.");
}
