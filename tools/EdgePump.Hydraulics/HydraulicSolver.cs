using EdgePump.Common;
using EdgePump.Hydraulics.Equations;
using EdgePump.Hydraulics.Operation;

namespace EdgePump.Hydraulics;

/// <summary>
/// A network that moves through time. Every solver starts in the steady state at the model's time zero. Setters take
/// effect at the next <see cref="Advance"/> or <see cref="Settle"/>, and the model's own patterns, controls and rules
/// leave alone whatever was set here. Stepping allocates nothing. One solver serves one thread.
/// </summary>
public abstract class HydraulicSolver
{
    /// <summary>A stopped pump keeps a trace of speed, since its curve has no shape at none.</summary>
    private const double IdleSpeed = 0.001;

    private protected HydraulicSolver(PipeNetwork network, Convergence convergence)
    {
        State = new HydraulicState(network);
        Laws = new LinkLaws(State, convergence.ClosedGradient);
        Schedule = new Schedule(State);
        Whole = new GradientSolver(
            State, Laws, convergence, State.Junctions, [.. Enumerable.Range(0, State.Links.Length)]);
        Schedule.Apply(0);
        Whole.PressureSwitches = Schedule.Controls.WatchesJunctions ? Schedule.Controls.ApplyAtJunctions : null;
    }

    public PipeNetwork Network => State.Network;

    public double TimeS { get; private protected set; }

    /// <summary>
    /// Whether the model's patterns, controls and rules act as time passes. If not, they stay as at the start.
    /// </summary>
    public bool FollowsSchedule { get; set; }

    /// <summary>By <see cref="Node.Index"/>.</summary>
    public ReadOnlySpan<double> HeadsM => State.HeadM;

    /// <summary>The work done so far: how many times the whole network's equations were solved.</summary>
    public long TrialCount => Whole.TrialCount;

    internal HydraulicState State { get; }

    internal LinkLaws Laws { get; }

    internal Schedule Schedule { get; }

    internal GradientSolver Whole { get; }

    private protected List<Burst> Bursts { get; } = new(4);

    public double HeadM(Node node) => State.HeadM[node.Index];

    /// <summary>For a tank, its level.</summary>
    public double PressureM(Node node) => State.PressureM(node.Index);

    /// <summary>In an elastic pipe, the flow at its start.</summary>
    public virtual double FlowM3s(Link link) => State.IsClosed(link.Index) ? 0 : State.FlowM3s[link.Index];

    /// <summary>What a junction asks for.</summary>
    public double DemandM3s(Junction junction) => State.DemandM3s[junction.Index];

    /// <summary>
    /// What leaves the pipes at a node: a junction's delivered demand, emitter and burst, or a source's net inflow.
    /// </summary>
    public double OutflowM3s(Node node) =>
        node is Junction ? OutletLaw.TotalM3s(State, node.Index, State.HeadM[node.Index]) : State.InflowM3s[node.Index];

    public double VolumeM3(Tank tank) => State.VolumeM3[tank.Index];

    public LinkStatus StatusOf(Link link) => State.StatusOf(link.Index);

    /// <summary>Moves on in time.</summary>
    /// <exception cref="CannotCompleteException">The flows do not balance.</exception>
    public abstract void Advance(double seconds);

    /// <summary>Jumps to the steady state of the present settings and tank levels. No time passes.</summary>
    /// <exception cref="CannotCompleteException">The flows do not balance.</exception>
    public virtual void Settle() => Require(Whole);

    /// <summary>
    /// As a share of its curve's speed. At 0 it is a check valve; <see cref="SetOpen"/> shuts it altogether.
    /// </summary>
    public void SetPumpSpeed(Pump pump, double speed)
    {
        double setting = Math.Max(NotNegative(speed), pump.PowerKw > 0 ? 0 : IdleSpeed);
        if (State.Status[Drive(pump)] == LinkState.PumpBelowHead)
        {
            State.Setting[pump.Index] = setting;
        }
        else
        {
            State.SetSetting(pump.Index, setting);
        }
    }

    /// <summary>The head of a reservoir, or of a tank's surface.</summary>
    public void SetSourceHead(Node source, double headM)
    {
        State.HeadM[source.Index] =
            source is Junction ? throw new ArgumentException($"{source} is no source.") : Finite(headM);
        State.NodeIsDriven[source.Index] = true;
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
        State.SetOpen(Drive(valve), openingPct > 0);
        Laws.ThrottleResistance[valve.Index] = Physics.MinorResistance(loss, valve.DiameterM);
    }

    /// <summary>In the unit of its <see cref="ValveKind"/>.</summary>
    public void SetValveSetting(Valve valve, double setting) => State.SetSetting(Drive(valve), Finite(setting));

    public virtual void SetOpen(Link link, bool open)
    {
        State.SetOpen(Drive(link), open);
        State.LinkIsDriven[link.Index] = !(open && link is Pipe { HasCheckValve: true });
    }

    /// <summary>Replaces the model's demand at a junction.</summary>
    public void SetDemand(Junction junction, double demandM3s) =>
        Schedule.Demands.Replace(junction.Index, Finite(demandM3s));

    /// <summary>A draw on top of a junction's demand, such as a hydrant's.</summary>
    public void SetExtraDraw(Junction junction, double drawM3s) =>
        Schedule.Demands.SetExtra(junction.Index, Finite(drawM3s));

    /// <summary>Multiplies all the model's demands, but not those given to <see cref="SetDemand"/>.</summary>
    public void SetDemandScale(double scale) => Schedule.Demands.Rescale(Finite(scale));

    /// <summary>A burst that loses the coefficient times the root of the pressure in m, in m3/s. 0 mends it.</summary>
    public void SetBurst(Junction junction, double coefficient) =>
        PlaceBurst(new Burst(-1, junction.Index, NotNegative(coefficient)));

    /// <summary>
    /// A burst at a distance from a pipe's start. The elastic solver puts it on the nearest point of its grid; the
    /// others share it between the pipe's two junctions by nearness.
    /// </summary>
    public void SetBurst(Pipe pipe, double offsetM, double coefficient) =>
        PlaceBurst(new Burst(pipe.Index, Math.Min(NotNegative(offsetM) / pipe.LengthM, 1), NotNegative(coefficient)));

    /// <summary>Adds a burst's coefficient at one place along a pipe, given as a share of its length.</summary>
    private protected virtual void AddBurst(Pipe pipe, double along, double coefficient)
    {
        double endShare = pipe.From is not Junction ? 1 : pipe.To is not Junction ? 0 : along;
        AddBurst(pipe.From.Index, coefficient * (1 - endShare));
        AddBurst(pipe.To.Index, coefficient * endShare);
    }

    private protected void AddBurst(int node, double coefficient)
    {
        State.OutletVersion += State.BurstCoefficient[node] == 0 && coefficient > 0 ? 1 : 0;
        double total = State.BurstCoefficient[node] + coefficient;
        State.BurstCoefficient[node] = total > 1e-15 ? total : 0;
    }

    private protected static double NotNegative(double value) =>
        Finite(value) >= 0
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "It must not be negative.");

    private protected void Require(GradientSolver solver)
    {
        // A regulator with an easy way round it converges slowly; what is left of that is far below any model's own
        // accuracy.
        if (
            solver.Solve() == Balance.Unbalanced
            && solver.SolveDamped(200) == Balance.Unbalanced
            && !(solver.Error < 1e-5))
        {
            throw new CannotCompleteException($"The flows do not balance at {TimeS:0.###} s.");
        }
    }

    /// <summary>Lets the tanks fill or drain at their present flows, and the schedule act.</summary>
    private protected void PassTime(double seconds)
    {
        foreach (Tank tank in State.Tanks)
        {
            double volumeM3 = State.VolumeM3[tank.Index] + (State.InflowM3s[tank.Index] * seconds);
            State.SetVolume(tank, Math.Clamp(volumeM3, tank.VolumeM3(tank.MinLevelM), tank.VolumeM3(tank.MaxLevelM)));
        }

        long lastSecond = (long)TimeS;
        TimeS += seconds;
        for (long second = lastSecond + 1; FollowsSchedule && second <= (long)TimeS; second++)
        {
            Schedule.Tick(second);
        }
    }

    private static double Finite(double value) =>
        double.IsFinite(value)
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "It must be a finite number.");

    private int Drive(Link link)
    {
        State.LinkIsDriven[link.Index] = true;
        Laws.ThrottleResistance[link.Index] = 0;
        return link.Index;
    }

    private void PlaceBurst(Burst burst)
    {
        int known = Bursts.Count - 1;
        while (known >= 0 && (Bursts[known].Pipe, Bursts[known].Place) != (burst.Pipe, burst.Place))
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

        if (burst.Pipe < 0)
        {
            AddBurst((int)burst.Place, added);
        }
        else
        {
            AddBurst((Pipe)State.Links[burst.Pipe], burst.Place, added);
        }
    }

    /// <summary>Its place is a share of a pipe's length or, without a pipe, a node.</summary>
    private protected readonly record struct Burst(int Pipe, double Place, double Coefficient);
}
