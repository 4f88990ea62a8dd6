using EdgePump.Common;
using EdgePump.Hydraulics.Equations;
using EdgePump.Hydraulics.Operation;

namespace EdgePump.Hydraulics;

/// <summary>
/// What the three solvers share: the heads and flows of a network that moves through time, and the means to operate it.
/// <see cref="SteadySolver"/> has no inertia, <see cref="RigidColumnSolver"/> has inertia, and
/// <see cref="ElasticSolver"/> has pressure waves too.
/// Every solver starts in the steady state at the model's time zero. Setters take effect at the next
/// <see cref="Advance"/> or <see cref="Settle"/>, and the model's own patterns, controls and rules leave alone whatever
/// was set here. Stepping allocates nothing. A solver is not thread-safe.
/// </summary>
public abstract class HydraulicSolver
{
    /// <summary>A stopped pump keeps a trace of speed, since its curve has no shape at none.</summary>
    private const double IdleSpeed = 0.001;

    /// <summary>What is left of a burst's coefficient below this, after it is repaired, is rounding error.</summary>
    private const double MinBurstCoefficient = 1e-15;

    /// <summary>The further, damped trials that a solve gets when it has not converged.</summary>
    private const int DampedTrials = 200;

    /// <summary>
    /// The relative change of flow that is accepted after those trials. A PRV with an open bypass converges slowly, and
    /// this is still far below any model's own accuracy.
    /// </summary>
    private const double AcceptableError = 1e-5;

    private protected HydraulicSolver(PipeNetwork network, Convergence convergence)
    {
        State = new HydraulicState(network);
        Laws = new HeadLossLaws(State, convergence.ClosedGradient);
        Schedule = new Schedule(State);
        NetworkSolver = new GlobalGradientSolver(
            State, Laws, convergence, State.Junctions, [.. Enumerable.Range(0, State.Links.Length)]);
        Schedule.Apply(0);
        NetworkSolver.PressureSwitches = Schedule.Controls.WatchesJunctions ? Schedule.Controls.ApplyAtJunctions : null;
    }

    public PipeNetwork Network => State.Network;

    public double TimeS { get; private protected set; }

    /// <summary>
    /// Whether the model's patterns, controls and rules act as time passes. If not, they stay as at the start.
    /// </summary>
    public bool FollowsSchedule { get; set; }

    /// <summary>The head of every node, by <see cref="Node.Index"/>.</summary>
    public ReadOnlySpan<double> HeadsM => State.HeadM;

    /// <summary>The work done so far: how many times the whole network's equations were solved.</summary>
    public long TrialCount => NetworkSolver.TrialCount;

    internal HydraulicState State { get; }

    internal HeadLossLaws Laws { get; }

    internal Schedule Schedule { get; }

    internal GlobalGradientSolver NetworkSolver { get; }

    /// <summary>The time in the model's patterns, controls and rules.</summary>
    internal double ModelTimeS => Smooth?.TimeS ?? TimeS;

    private protected SmoothSchedule? Smooth { get; private set; }

    private protected List<Burst> Bursts { get; } = new(4);

    public double HeadM(Node node) => State.HeadM[node.Index];

    /// <summary>Head less elevation, in metres of water. For a tank, its level.</summary>
    public double PressureM(Node node) => State.PressureM(node.Index);

    /// <summary>Positive from the link's start to its end. In an elastic pipe, the flow at its start.</summary>
    public virtual double FlowM3s(Link link) => State.IsClosed(link.Index) ? 0 : State.FlowM3s[link.Index];

    /// <summary>What a junction asks for.</summary>
    public double DemandM3s(Junction junction) => State.DemandM3s[junction.Index];

    /// <summary>
    /// What leaves the pipes at a node: a junction's delivered demand, emitter and burst, or a source's net inflow.
    /// </summary>
    public double OutflowM3s(Node node) =>
        node is Junction
            ? OutflowLaw.TotalM3s(State, node.Index, State.HeadM[node.Index])
            : State.InflowM3s[node.Index];

    public double VolumeM3(Tank tank) => State.VolumeM3[tank.Index];

    public LinkStatus StatusOf(Link link) => State.StatusOf(link.Index);

    /// <summary>Moves on in time.</summary>
    /// <exception cref="CannotCompleteException">The flows do not balance.</exception>
    public abstract void Advance(double seconds);

    /// <summary>Jumps to the steady state of the present settings and tank levels. No time passes.</summary>
    /// <exception cref="CannotCompleteException">The flows do not balance.</exception>
    public virtual void Settle() => SolveOrThrow(NetworkSolver);

    /// <summary>
    /// Sets a pump's speed, as a share of its curve's speed. At 0 it acts as a check valve; <see cref="SetOpen"/>
    /// closes it altogether.
    /// </summary>
    public void SetPumpSpeed(Pump pump, double speed)
    {
        double setting = Math.Max(NotNegative(speed), State.PumpLaws[pump.Index].IsConstantPower ? 0 : IdleSpeed);
        Override(pump);
        if (State.Status[pump.Index] == LinkState.PumpCannotLift)
        {
            State.Setting[pump.Index] = setting;
        }
        else
        {
            State.SetSetting(pump.Index, setting);
        }
    }

    /// <summary>Sets the head of a reservoir, or of a tank's surface.</summary>
    public void SetSourceHead(Node source, double headM)
    {
        if (source is Junction)
        {
            throw new ArgumentException($"{source} is no source.");
        }

        State.HeadM[source.Index] = Finite(headM);
        State.NodeIsOverridden[source.Index] = true;
        if (source is Tank tank)
        {
            State.VolumeM3[tank.Index] = tank.VolumeM3(headM - tank.ElevationM);
        }
    }

    /// <summary>
    /// Holds a valve of any kind at an opening, with the loss of <see cref="ValveOpeningLaw"/>. At 0 it is shut.
    /// </summary>
    public void SetValveOpening(Valve valve, double openingPct)
    {
        double loss = ValveOpeningLaw.LossCoefficient(Math.Min(NotNegative(openingPct), 100));
        Override(valve);
        State.SetOpen(valve.Index, openingPct > 0);
        Laws.ThrottleResistance[valve.Index] = Physics.MinorResistance(loss, valve.DiameterM);
    }

    /// <summary>Holds a valve of any kind at a loss, in velocity heads. An infinite loss shuts it.</summary>
    public void SetValveLoss(Valve valve, double lossCoefficient)
    {
        bool isOpen = !double.IsPositiveInfinity(lossCoefficient);
        double resistance = isOpen ? Physics.MinorResistance(NotNegative(lossCoefficient), valve.DiameterM) : 0;
        Override(valve);
        State.SetOpen(valve.Index, isOpen);
        Laws.ThrottleResistance[valve.Index] = resistance;
    }

    /// <summary>Gives a valve a setting to regulate to, in the unit of its <see cref="ValveKind"/>.</summary>
    public void SetValveSetting(Valve valve, double setting)
    {
        Override(valve);
        State.SetSetting(valve.Index, Finite(setting));
    }

    /// <summary>Opens or closes a link. A pump opens at full speed, and a valve stops regulating.</summary>
    public virtual void SetOpen(Link link, bool open)
    {
        Override(link);
        State.SetOpen(link.Index, open);

        // An opened check valve goes back to opening and closing by itself.
        State.LinkIsOverridden[link.Index] = !(open && link is Pipe { HasCheckValve: true });
    }

    /// <summary>Replaces the model's demand at a junction.</summary>
    public void SetDemand(Junction junction, double demandM3s) =>
        Schedule.Demands.Replace(junction.Index, Finite(demandM3s));

    /// <summary>A draw on top of a junction's demand, such as a hydrant's.</summary>
    public void SetExtraDraw(Junction junction, double drawM3s) =>
        Schedule.Demands.SetExtra(junction.Index, Finite(drawM3s));

    /// <summary>Multiplies all the model's demands, but not those given to <see cref="SetDemand"/>.</summary>
    public void SetDemandScale(double scale) => Schedule.Demands.Rescale(Finite(scale));

    /// <summary>
    /// Sets a burst that loses coefficient * sqrt(pressure in m), in m3/s. A coefficient of 0 repairs it.
    /// </summary>
    public void SetBurst(Junction junction, double coefficient) =>
        PlaceBurst(Burst.AtJunction(junction.Index, NotNegative(coefficient)));

    /// <summary>
    /// A burst at a distance from a pipe's start. The elastic solver puts it on the nearest point of its grid; the
    /// others share it between the pipe's two junctions by nearness.
    /// </summary>
    public void SetBurst(Pipe pipe, double offsetM, double coefficient)
    {
        double along = Math.Min(NotNegative(offsetM) / pipe.LengthM, 1);
        PlaceBurst(Burst.InPipe(pipe.Index, along, NotNegative(coefficient)));
    }

    /// <summary>
    /// Makes the schedule a <see cref="SmoothSchedule"/> from the next <see cref="Settle"/> on. The schedule and the
    /// tanks stand still until this solver's clock reaches <paramref name="startS"/>.
    /// </summary>
    internal void SmoothScheduleFrom(double startS)
    {
        UseDutyCurves();
        Smooth = new SmoothSchedule(this, startS);
        NetworkSolver.PressureSwitches = null;
    }

    /// <summary>Runs each constant-power pump on its <see cref="DutyCurve"/>.</summary>
    internal void UseDutyCurves()
    {
        foreach (Pump pump in Network.Pumps.Where(pump => pump.PowerKw > 0))
        {
            State.PumpLaws[pump.Index] = PumpLaw.Fit(DutyCurve.Of(Network, pump))!;
        }
    }

    /// <summary>Adds a burst's coefficient at one place along a pipe, given as a share of its length.</summary>
    private protected virtual void AddBurst(Pipe pipe, double along, double coefficient)
    {
        double endShare = (pipe.From, pipe.To) switch
        {
            (not Junction, _) => 1,
            (_, not Junction) => 0,
            _ => along,
        };
        AddBurst(pipe.From.Index, coefficient * (1 - endShare));
        AddBurst(pipe.To.Index, coefficient * endShare);
    }

    private protected void AddBurst(int node, double coefficient)
    {
        if (State.BurstCoefficient[node] == 0 && coefficient > 0)
        {
            State.OutflowVersion++;
        }

        double total = State.BurstCoefficient[node] + coefficient;
        State.BurstCoefficient[node] = total > MinBurstCoefficient ? total : 0;
    }

    private protected static double NotNegative(double value) =>
        Finite(value) >= 0
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "It must not be negative.");

    private protected void SolveOrThrow(GlobalGradientSolver solver)
    {
        Balance balance = solver.Solve();
        if (balance == Balance.Unbalanced)
        {
            balance = solver.SolveDamped(DampedTrials);
        }

        if (balance == Balance.Unbalanced && !(solver.Error < AcceptableError))
        {
            throw new CannotCompleteException($"The flows do not balance at {TimeS:0.###} s.");
        }
    }

    /// <summary>Lets the tanks fill or drain at their present flows, and the schedule act.</summary>
    private protected void AdvanceTanksAndSchedule(double seconds)
    {
        double previousS = ModelTimeS;
        TimeS += seconds;
        if (Smooth is not null)
        {
            FillTanks(Smooth.TimeS - previousS);
            Smooth.Advance(seconds, previousS);
            return;
        }

        FillTanks(seconds);
        for (long second = (long)previousS + 1; FollowsSchedule && second <= (long)TimeS; second++)
        {
            Schedule.Tick(second);
        }
    }

    private void FillTanks(double seconds)
    {
        foreach (Tank tank in State.Tanks)
        {
            double volumeM3 = State.VolumeM3[tank.Index] + (State.InflowM3s[tank.Index] * seconds);
            State.SetVolume(tank, Math.Clamp(volumeM3, tank.VolumeM3(tank.MinLevelM), tank.VolumeM3(tank.MaxLevelM)));
        }
    }

    private static double Finite(double value) =>
        double.IsFinite(value)
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "It must be a finite number.");

    /// <summary>Takes a link away from the model's patterns, controls and rules, and from any fixed opening.</summary>
    private void Override(Link link)
    {
        State.LinkIsOverridden[link.Index] = true;
        Laws.ThrottleResistance[link.Index] = 0;
    }

    /// <summary>Replaces any burst at the same place, and passes the change of coefficient on to the state.</summary>
    private void PlaceBurst(Burst burst)
    {
        int known = Bursts.Count - 1;
        while (known >= 0 && !Bursts[known].IsAtPlaceOf(burst))
        {
            known--;
        }

        double added = burst.Coefficient - (known < 0 ? 0 : Bursts[known].Coefficient);
        if (known >= 0)
        {
            Bursts.RemoveAt(known);
        }

        if (burst.Coefficient > 0)
        {
            Bursts.Add(burst);
        }

        if (burst.IsAtJunction)
        {
            AddBurst(burst.Junction, added);
        }
        else
        {
            AddBurst((Pipe)State.Links[burst.Pipe], burst.Along, added);
        }
    }

    /// <summary>A burst at a junction, or at a share of a pipe's length. The index that does not apply is -1.</summary>
    private protected readonly record struct Burst(int Junction, int Pipe, double Along, double Coefficient)
    {
        public bool IsAtJunction => Junction >= 0;

        public static Burst AtJunction(int junction, double coefficient) => new(junction, -1, 0, coefficient);

        public static Burst InPipe(int pipe, double along, double coefficient) => new(-1, pipe, along, coefficient);

        public bool IsAtPlaceOf(Burst other) =>
            Junction == other.Junction && Pipe == other.Pipe && Along == other.Along;
    }
}
