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

    // Pumps are alike if their flows and heads differ by no more than this share.
    private const double AlikeShare = 0.1;

    // A pump that passes less is not delivering.
    private const double LeastFlowM3h = 0.01;

    private readonly ModelDay _day;
    private readonly List<Pump> _pumps;

    private PumpGroup(ModelDay day, Pump first)
    {
        _day = day;
        _pumps = [first];
        Law = PumpLaw.Of(first, day.Network);
    }

    /// <summary>In the model's order.</summary>
    public IReadOnlyList<Pump> Pumps => _pumps;

    public Node Inlet => _pumps[0].From;

    public Node Outlet => _pumps[0].To;

    public PumpLaw Law { get; }

    /// <summary>The level switches that the model has for these pumps, with the first to start in front.</summary>
    public IReadOnlyList<LevelSwitch> Switches =>
    [
        .. _pumps
            .Select(pump => LevelSwitch.Of(pump, _day.Network))
            .OfType<LevelSwitch>()
            .OrderByDescending(each => each.StartM),
    ];

    /// <summary>The steps of the model's day in which any of the pumps delivers.</summary>
    public IReadOnlyList<ModelState> Duties => [.. _day.States.Where(state => RunningIn(state) > 0)];

    /// <summary>The most pumps that the model runs together, or could by its level switches.</summary>
    public int MostRunning => Math.Max(_day.States.Max(RunningIn), Switches.Count);

    /// <summary>The highest speed at which the model runs a pump, up to full speed.</summary>
    public double TopSpeedPct => 100 * Math.Min(
        Duties.SelectMany(state => _pumps.Select(state.Setting)).DefaultIfEmpty(1).Max(), 1);

    public static IReadOnlyList<PumpGroup> AllOf(ModelDay day)
    {
        List<PumpGroup> groups = [];
        foreach (Pump pump in day.Network.Pumps)
        {
            if (groups.Find(group => group.CanTake(pump)) is { } group)
            {
                group._pumps.Add(pump);
            }
            else
            {
                groups.Add(new PumpGroup(day, pump));
            }
        }

        return groups;
    }

    public int RunningIn(ModelState state) => _pumps.Count(pump => state.FlowM3h(pump) > LeastFlowM3h);

    public double FlowM3h(ModelState state) => _pumps.Sum(state.FlowM3h);

    /// <summary>The head that one pump adds at a flow, and at a share of its full speed.</summary>
    public double HeadM(double flowM3h, double speed = 1) => -Law.At(flowM3h / 3600, speed, minGradient: 0).LossM;

    /// <summary>The most that one pump passes in the model's day, or its design flow if it stands all day.</summary>
    public double PumpFlowM3h() =>
        Duties.SelectMany(state => _pumps.Select(state.FlowM3h)).DefaultIfEmpty(3600 * Law.StartFlowM3s).Max();

    public override string ToString() =>
        $"{(_pumps.Count > 1 ? "pumps" : "pump")} {string.Join(", ", _pumps.Select(pump => pump.Id))}";

    private static bool AreClose(double first, double second) =>
        first == second || Math.Abs(first - second) <= AlikeShare * Math.Min(first, second);

    private bool CanTake(Pump pump) =>
        _pumps.Count < ProcessValues.MaxPumps && IsAlike(pump) && FillsSameTank(pump) && StandsBeside(pump);

    private bool IsAlike(Pump pump)
    {
        PumpLaw other = PumpLaw.Of(pump, _day.Network);
        return AreClose(pump.PowerKw, _pumps[0].PowerKw)
            && AreClose(other.ShutOffHeadM, Law.ShutOffHeadM)
            && AreClose(other.HighestFlowM3s, Law.HighestFlowM3s);
    }

    private bool FillsSameTank(Pump pump) =>
        LevelSwitch.Of(pump, _day.Network) is not { } own || Switches.All(other => other.Tank == own.Tank);

    private bool StandsBeside(Pump pump) =>
        PipePaths.ByLength(_day.Network, Outlet).To(pump.To) <= SameSiteM
        && PipePaths.ByLength(_day.Network, Inlet).To(pump.From) <= SameSiteM;
}
