using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Operation;

/// <summary>
/// Runs a model's <see cref="Schedule"/> in a simulated plant without any sudden change. Demands and reservoir heads
/// ramp from one period to the next, operated links travel (<see cref="TravellingLink"/>), and tanks have a
/// <see cref="FloatValve"/> on each link.
/// </summary>
internal sealed class SmoothSchedule
{
    /// <summary>How often demands move. Steps this small make no wave that a sensor could see.</summary>
    public const double DemandIntervalS = 0.1;

    /// <summary>
    /// A ramp is centred on the boundary of two periods, so what one period loses of its volume the other gains.
    /// </summary>
    private const double LongestRampS = 900;

    private readonly HydraulicSolver _solver;
    private readonly HydraulicState _state;
    private readonly Schedule _schedule;
    private readonly double _startS;
    private readonly TravellingLink[] _links;
    private readonly FloatValve[] _floatValves;
    private readonly double[] _tankHeadsM;
    private long _demandTick;
    private (long Period, double Share) _blend = (-1, 0);

    /// <param name="startS">The solver's time that is the model's time 0.</param>
    public SmoothSchedule(HydraulicSolver solver, double startS)
    {
        _solver = solver;
        _state = solver.State;
        _schedule = solver.Schedule;
        _startS = startS;
        _tankHeadsM = new double[_state.Tanks.Length];
        IEnumerable<Link> operated =
            _state.Network.OperatedLinks.Where(link => link is not Pipe { HasCheckValve: true });
        _links = [.. operated.Select(link => new TravellingLink(_state, link))];
        _floatValves = [.. _state.Tanks.SelectMany(FloatValvesOf)];
        _state.Gates.Fit(_links.Select(each => each.Link).Concat(_floatValves.Select(valve => valve.Link)));
        MoveFloatValves();
        BlendPatterns(0);
    }

    /// <summary>The model's time. It stands at 0 until the start.</summary>
    public double TimeS => Math.Max(_solver.TimeS - _startS, 0);

    /// <summary>Acts on the step that the solver's clock has just taken.</summary>
    public void Advance(double seconds, double previousTimeS)
    {
        MoveFloatValves();
        if (!_solver.FollowsSchedule)
        {
            return;
        }

        double timeS = TimeS;
        long demandTick = (long)Math.Round(timeS / DemandIntervalS);
        if (demandTick != _demandTick)
        {
            _demandTick = demandTick;
            BlendPatterns(timeS);
        }

        for (long second = (long)previousTimeS + 1; second <= (long)timeS; second++)
        {
            TakeOrders(second);
        }

        foreach (TravellingLink link in _links)
        {
            link.Move(seconds, _solver.FlowM3s(link.Link));
        }
    }

    private IEnumerable<FloatValve> FloatValvesOf(Tank tank) =>
        _state.Topology.LinksAt(tank.Index).ToArray().Select(link => new FloatValve(_state, tank, _state.Links[link]));

    private void MoveFloatValves()
    {
        // A link between two tanks has two valves, whose resistances add up.
        foreach (FloatValve valve in _floatValves)
        {
            _state.Gates.Forward[valve.Link.Index] = 0;
            _state.Gates.Backward[valve.Link.Index] = 0;
        }

        foreach (FloatValve valve in _floatValves)
        {
            valve.Throttle();
        }
    }

    private void BlendPatterns(double timeS)
    {
        TimeOptions times = _state.Network.Times;
        double rampS = Math.Min(LongestRampS, times.PatternStepS);
        double fromFirstRampS = timeS + times.PatternStartS + (rampS / 2);
        long period = (long)(fromFirstRampS / times.PatternStepS);
        double intoRampS = fromFirstRampS - (period * times.PatternStepS);
        double share = period > times.PatternPeriodAt(0) ? Math.Min(intoRampS / rampS, 1) : 1;
        if ((period, share) != _blend)
        {
            _blend = (period, share);
            _schedule.Demands.Apply(period, share);
            _schedule.ApplySourceHeads(period, share);
        }
    }

    /// <summary>Lets the controls and rules act on the links' orders, instead of on the links themselves.</summary>
    private void TakeOrders(long timeS)
    {
        foreach (TravellingLink link in _links)
        {
            link.ShowOrder();
        }

        for (int i = 0; i < _tankHeadsM.Length; i++)
        {
            Tank tank = _state.Tanks[i];
            _tankHeadsM[i] = _state.HeadM[tank.Index];
            _state.HeadM[tank.Index] = tank.ElevationM + ShownLevelM(tank);
        }

        _schedule.OperateLinks(timeS);
        for (int i = 0; i < _tankHeadsM.Length; i++)
        {
            _state.HeadM[_state.Tanks[i].Index] = _tankHeadsM[i];
        }

        foreach (TravellingLink link in _links)
        {
            link.TakeOrder();
        }
    }

    // A float valve never quite lets a tank reach the limit that a control may be waiting for.
    private double ShownLevelM(Tank tank)
    {
        double levelM = _state.PressureM(tank.Index);
        if (levelM > tank.MaxLevelM - FloatValve.ReachedWithinM)
        {
            return tank.MaxLevelM;
        }

        return levelM < tank.MinLevelM + FloatValve.ReachedWithinM ? tank.MinLevelM : levelM;
    }
}
