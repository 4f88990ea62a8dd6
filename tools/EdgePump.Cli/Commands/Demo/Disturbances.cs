using System.Collections.Immutable;
using EdgePump.Bursts;
using EdgePump.Common;
using EdgePump.Companion.Dashboard;
using EdgePump.Hydraulics;
using EdgePump.Protocol;
using EdgePump.Rehearsal.Bursts;
using EdgePump.Simulation;
using EdgePump.Simulation.Hardware;
using EdgePump.Simulation.Plants;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Cli.Commands.Demo;

/// <summary>
/// Makes and undoes the disturbances of a live demo. A burst, a leak and a hydrant are all orifices, which differ in
/// how fast they open, so none draws more than the pressure gives. Call the methods on the simulator's thread.
/// </summary>
internal sealed class Disturbances(Simulator simulator, DemoRun run, DemoBurstLog burstLog)
{
    private const int MostInForce = 20;
    private const double LeastFlowM3h = 0.1;
    private const double MostFlowM3h = 10_000;
    private const double LeastPressureM = 1;

    private const double LeakGrowthS = 3 * 3600;
    private const double LeakShareOfBurst = 0.5;
    private const double HydrantOpeningS = 60;
    private const double HydrantFlowM3h = 50;

    private readonly Dictionary<int, Action> _undos = [];
    private readonly OrderedDictionary<string, SimulatedSensor> _sensors = new(
        from station in simulator.Stations
        from sensor in station.Sensors
        select KeyValuePair.Create($"{station.Id}/{Signals.Name(sensor.Key)}", sensor.Value));

    private volatile ImmutableList<ActiveDisturbance> _inForce = [];
    private int _lastId;

    /// <summary>Any thread may read it. It is another list after each change.</summary>
    public IReadOnlyList<ActiveDisturbance> InForce => _inForce;

    public IReadOnlyList<string> Sensors => _sensors.Keys;

    /// <summary>The oldest burst that is open.</summary>
    public ActiveDisturbance? OpenBurst => _inForce.Find(active => active.What.Kind == DisturbanceKind.Burst);

    /// <exception cref="InputException">There is no such target, or it cannot be disturbed like that.</exception>
    public ActiveDisturbance Begin(Disturbance wanted)
    {
        if (_inForce.Count >= MostInForce)
        {
            throw new InputException($"At most {MostInForce} disturbances can be in force. Undo one first.");
        }

        return wanted.Kind switch
        {
            DisturbanceKind.Burst or DisturbanceKind.Leak => OpenPipe(wanted),
            DisturbanceKind.Hydrant => OpenHydrant(wanted),
            DisturbanceKind.PowerCut => Switch(wanted, isSound => StationOf(wanted).HasMains = isSound),
            DisturbanceKind.LinkCut => Switch(wanted, isSound => StationOf(wanted).Link.IsUp = isSound),
            _ => Switch(wanted, isSound => SensorOf(wanted).Fault = isSound ? SensorFault.None : SensorFault.Stuck),
        };
    }

    /// <summary>Opens a burst that has its place and size already.</summary>
    public void Begin(Burst burst) => Open(new Disturbance(DisturbanceKind.Burst, burst.Pipe!), burst);

    /// <summary>False if it has ended already.</summary>
    public bool End(int id)
    {
        if (!_undos.Remove(id, out Action? undo))
        {
            return false;
        }

        undo();
        _inForce = _inForce.RemoveAll(active => active.Id == id);
        return true;
    }

    private static InputException Unknown(string kind, string id, IEnumerable<string> known) =>
        new($"There is no {kind} '{id}'.{Spelling.Hint(id, known)}");

    private SimulatedStation StationOf(Disturbance wanted) =>
        simulator.Stations.FirstOrDefault(station => station.Id == wanted.Target)
            ?? throw Unknown("station", wanted.Target, simulator.Stations.Select(station => station.Id));

    private SimulatedSensor SensorOf(Disturbance wanted) =>
        _sensors.GetValueOrDefault(wanted.Target) ?? throw Unknown("sensor", wanted.Target, Sensors);

    private void RefuseRepeat(DisturbanceKind kind, string target)
    {
        if (_inForce.Any(active => active.What.Kind == kind && active.What.Target == target))
        {
            throw new InputException($"That is in force at '{target}' already.");
        }
    }

    private ActiveDisturbance Switch(Disturbance wanted, Action<bool> setIsSound)
    {
        RefuseRepeat(wanted.Kind, wanted.Target);
        setIsSound(false);
        return Add(new Disturbance(wanted.Kind, wanted.Target), place: null, () => setIsSound(true));
    }

    private ActiveDisturbance OpenPipe(Disturbance wanted)
    {
        Pipe pipe = run.Network.FindLink(wanted.Target) as Pipe
            ?? throw Unknown("pipe", wanted.Target, run.Network.Pipes.Select(each => each.Id));
        if (!run.Bursts.InService.Contains(pipe))
        {
            throw new InputException($"Pipe '{pipe.Id}' is closed or has no pressure at the model's start.");
        }

        double offsetM = Math.Clamp(wanted.OffsetM ?? (pipe.LengthM / 2), 0, pipe.LengthM);
        Burst orifice = run.Bursts.On(pipe, offsetM, simulator.NowS);
        if (wanted.Kind == DisturbanceKind.Leak)
        {
            var growth = new Onset(simulator.NowS, LeakGrowthS);
            orifice = orifice with { Coefficient = LeakShareOfBurst * orifice.Coefficient, Onset = growth };
        }

        return Open(wanted, wanted.FlowM3h is { } flowM3h ? SizedFor(flowM3h, orifice) : orifice);
    }

    private ActiveDisturbance OpenHydrant(Disturbance wanted)
    {
        Junction junction = run.Network.FindNode(wanted.Target) as Junction
            ?? throw Unknown("junction", wanted.Target, run.Network.Junctions.Select(each => each.Id));
        var orifice = new Burst(0, new Onset(simulator.NowS, HydrantOpeningS), junction.Id);
        return Open(wanted, SizedFor(wanted.FlowM3h ?? HydrantFlowM3h, orifice));
    }

    private Burst SizedFor(double flowM3h, Burst orifice)
    {
        if (flowM3h is not (>= LeastFlowM3h and <= MostFlowM3h))
        {
            throw new InputException($"The flow must be from {LeastFlowM3h} to {MostFlowM3h} m3/h.");
        }

        double pressureM = PressureM(orifice);
        return pressureM >= LeastPressureM
            ? orifice with { Coefficient = flowM3h / 3600 / Math.Sqrt(pressureM) }
            : throw new InputException($"There is no pressure at '{orifice.Pipe ?? orifice.Node}' now.");
    }

    private double PressureM(Burst orifice)
    {
        HydraulicSolver solver = ((NetworkPlant)simulator.Plant).Solver;
        if (orifice.Pipe is null)
        {
            return solver.PressureM(solver.Network.FindNode(orifice.Node!)!);
        }

        var pipe = (Pipe)solver.Network.FindLink(orifice.Pipe)!;
        return double.Lerp(solver.PressureM(pipe.From), solver.PressureM(pipe.To), orifice.OffsetM / pipe.LengthM);
    }

    private ActiveDisturbance Open(Disturbance wanted, Burst orifice)
    {
        // A model's ids may be typed in any case, and the orifice has them as the model writes them.
        string target = orifice.Pipe ?? orifice.Node!;
        RefuseRepeat(wanted.Kind, target);
        SitePoint place = run.Bursts.PositionOf(orifice);
        if (wanted.Kind == DisturbanceKind.Burst)
        {
            burstLog.Add(simulator.Time.NowMs(), place);

            // The demo's report is about the first of the bursts that are open.
            run.Burst = OpenBurst is null ? orifice : run.Burst;
        }

        Disturbance filledIn = wanted with
        {
            Target = target,
            OffsetM = orifice.Pipe is null ? null : orifice.OffsetM,
            FlowM3h = 3600 * orifice.Coefficient * Math.Sqrt(Math.Max(PressureM(orifice), 0)),
        };
        simulator.Loads.Bursts.Add(orifice);
        return Add(filledIn, place, () => Shut(orifice));
    }

    // A leak that has not grown to its full size is shut from the size that it has.
    private void Shut(Burst orifice)
    {
        Burst asItIs = orifice with { Coefficient = Loads.CoefficientAt(orifice, simulator.NowS) };
        Burst closing = PipeBursts.Repaired(asItIs, simulator.NowS);
        simulator.Loads.Bursts.Remove(orifice);
        simulator.Loads.Bursts.Add(closing);
        simulator.At(closing.Onset.UntilS + closing.Onset.OverS, () => simulator.Loads.Bursts.Remove(closing));
    }

    private ActiveDisturbance Add(Disturbance what, SitePoint? place, Action undo)
    {
        _lastId++;
        var active = new ActiveDisturbance(_lastId, what, simulator.Time.NowMs(), place);
        _undos[active.Id] = undo;
        _inForce = _inForce.Add(active);
        return active;
    }
}
