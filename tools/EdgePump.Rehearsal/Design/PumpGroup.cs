using EdgePump.Control;
using EdgePump.Hydraulics;
using EdgePump.Hydraulics.Equations;
using EdgePump.Rehearsal.Model;

namespace EdgePump.Rehearsal.Design;

/// <summary>
/// The pumps of a model that one station can drive. They stand side by side, fill the same tank if any, and are alike,
/// because a station lets its pumps take turns and knows one curve for all.
/// </summary>
internal sealed class PumpGroup
{
    // Pumps whose inlets and outlets are this close along the pipes stand in one building.
    private const double SameSiteM = 300;

    // Pumps are alike if their curves' ends differ by no more than the first share. At the design flow their heads must
    // be closer, or the station would take the weaker pump for a worn one.
    private const double AlikeShare = 0.1;
    private const double DesignHeadShare = 0.05;

    // A pump that passes less is not delivering.
    private const double LeastFlowM3h = 0.01;

    private readonly PumpLaw[] _laws;

    private PumpGroup(ModelDay day, IReadOnlyList<Pump> pumps)
    {
        Pumps = pumps;
        _laws = [.. pumps.Select(pump => PumpLaw.Of(pump, day.Network))];
        Switches = [.. SwitchesOf(pumps, day.Network).OrderByDescending(each => each.StartM)];
        Duties = [.. day.States.Where(state => RunningIn(state) > 0)];
        RunsAllDay = Duties.Count == day.States.Count;
        MostRunning = Math.Max(day.States.Max(RunningIn), Switches.Count);
    }

    /// <summary>In the model's order.</summary>
    public IReadOnlyList<Pump> Pumps { get; }

    public Node Inlet => Pumps[0].From;

    public Node Outlet => Pumps[0].To;

    /// <summary>That of the first pump, which the station is given for all.</summary>
    public PumpLaw Law => _laws[0];

    /// <summary>The level switches that the model has for these pumps, with the first to start in front.</summary>
    public IReadOnlyList<LevelSwitch> Switches { get; }

    /// <summary>The steps of the model's day in which any of the pumps delivers.</summary>
    public IReadOnlyList<ModelState> Duties { get; }

    public bool RunsAllDay { get; }

    /// <summary>The most pumps that the model runs together, or could by its level switches.</summary>
    public int MostRunning { get; }

    /// <summary>The highest speed at which the model runs a pump, up to full speed.</summary>
    public double TopSpeedPct => 100 * Math.Min(
        Duties.SelectMany(state => Pumps.Select(state.Setting)).DefaultIfEmpty(1).Max(), 1);

    public static IReadOnlyList<PumpGroup> AllOf(ModelDay day)
    {
        List<PumpGroup> groups = [];
        List<Pump> left = [.. day.Network.Pumps];
        while (left.Count > 0)
        {
            List<Pump> pumps = FirstGroupOf(left, day.Network);
            left.RemoveAll(pumps.Contains);
            groups.Add(new PumpGroup(day, pumps));
        }

        return groups;
    }

    public static double HeadM(PumpLaw law, double flowM3s, double speed = 1) =>
        -law.At(flowM3s, speed, minGradient: 0).LossM;

    public int RunningIn(ModelState state) => Pumps.Count(pump => state.FlowM3h(pump) > LeastFlowM3h);

    /// <summary>Whether the pumps run against a main that takes nothing, which then has their shut-off head.</summary>
    public bool IsDeadHeadedIn(ModelState state) =>
        RunningIn(state) == 0 && Pumps.Any(pump => state.StatusOf(pump) == LinkStatus.Open);

    public double FlowM3h(ModelState state) => Pumps.Sum(state.FlowM3h);

    /// <summary>The head that one pump adds at a flow, and at a share of its full speed.</summary>
    public double HeadM(double flowM3h, double speed = 1) => HeadM(Law, flowM3h / 3600, speed);

    /// <summary>How far any pump's head is from that of <see cref="Law"/>, at a flow.</summary>
    public double HeadGapM(double flowM3h) => _laws.Max(law => Math.Abs(HeadM(law, flowM3h / 3600) - HeadM(flowM3h)));

    /// <summary>The most that one pump passes in the model's day, or its design flow if it stands all day.</summary>
    public double PumpFlowM3h() =>
        Duties.SelectMany(state => Pumps.Select(state.FlowM3h)).DefaultIfEmpty(3600 * Law.StartFlowM3s).Max();

    public override string ToString() =>
        $"{(Pumps.Count > 1 ? "pumps" : "pump")} {string.Join(", ", Pumps.Select(pump => pump.Id))}";

    private static bool AreClose(double first, double second, double share = AlikeShare) =>
        first == second || Math.Abs(first - second) <= share * Math.Min(first, second);

    private static IEnumerable<LevelSwitch> SwitchesOf(IEnumerable<Pump> pumps, PipeNetwork network) =>
        pumps.Select(pump => LevelSwitch.Of(pump, network)).OfType<LevelSwitch>();

    /// <summary>The first of some pumps, with those that can share its station.</summary>
    private static List<Pump> FirstGroupOf(List<Pump> pumps, PipeNetwork network)
    {
        Pump first = pumps[0];
        PipePaths fromInlet = PipePaths.ByLength(network, first.From);
        PipePaths fromOutlet = PipePaths.ByLength(network, first.To);
        List<Pump> group = [first];
        foreach (Pump pump in pumps.Skip(1))
        {
            bool standsBeside = fromInlet.To(pump.From) <= SameSiteM && fromOutlet.To(pump.To) <= SameSiteM;
            bool isCandidate = group.Count < ProcessValues.MaxPumps && standsBeside && AreAlike(first, pump, network);
            if (isCandidate && SwitchesOf([.. group, pump], network).DistinctBy(each => each.Tank).Count() <= 1)
            {
                group.Add(pump);
            }
        }

        return group;
    }

    private static bool AreAlike(Pump first, Pump second, PipeNetwork network)
    {
        PumpLaw firstLaw = PumpLaw.Of(first, network);
        PumpLaw secondLaw = PumpLaw.Of(second, network);
        double designM3s = firstLaw.StartFlowM3s;
        bool liftsAlike = firstLaw.IsConstantPower
            || AreClose(HeadM(firstLaw, designM3s), HeadM(secondLaw, designM3s), DesignHeadShare);
        return liftsAlike
            && AreClose(first.PowerKw, second.PowerKw)
            && AreClose(firstLaw.ShutOffHeadM, secondLaw.ShutOffHeadM)
            && AreClose(firstLaw.HighestFlowM3s, secondLaw.HighestFlowM3s);
    }
}
