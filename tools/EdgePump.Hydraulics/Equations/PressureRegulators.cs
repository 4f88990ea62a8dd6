using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>A pressure-reducing or pressure-sustaining valve, with the junction whose head it holds.</summary>
/// <param name="Sign">1 where its flow enters the held junction, -1 where it leaves it.</param>
/// <param name="OtherLinks">The other links of the same equations at the held junction.</param>
internal sealed record Regulator(
    int Link,
    int HeldNode,
    int FreeNode,
    int Sign,
    double OpenResistance,
    int[] OtherLinks);

/// <summary>
/// While a regulator is active, the head on one side of it is known and its flow is whatever balances that junction.
/// Taking that flow from the last trial keeps the equations symmetric.
/// </summary>
internal sealed class PressureRegulators
{
    public const double HoldingConductance = 1e8 / Physics.FootGradient;

    private readonly HydraulicState _state;

    public PressureRegulators(HydraulicState state, int[] devices, bool[] isIncluded)
    {
        _state = state;
        List<Regulator> all = [];
        foreach (int link in devices)
        {
            if (state.Links[link] is Valve { HoldsPressure: true } valve)
            {
                (Node held, Node free, int sign) = valve.Kind == ValveKind.PressureReducing
                    ? (valve.To, valve.From, 1)
                    : (valve.From, valve.To, -1);
                int[] others = Array.FindAll(state.Topology.LinksAt(held.Index).ToArray(), other =>
                    other != link && isIncluded[other]);
                all.Add(
                    new Regulator(
                        link, held.Index, free.Index, sign, Physics.MinorResistance(valve.MinorLoss, valve.DiameterM),
                        others));
            }
        }

        All = all.ToArray();
    }

    public Regulator[] All { get; }

    /// <summary>
    /// Whether this trial asks an active one to flow backwards, so that it draws nothing from its free side.
    /// </summary>
    public bool AnyIsReversed { get; private set; }

    public bool IsActive(Regulator regulator) =>
        _state.Status[regulator.Link] == LinkState.Active && !double.IsNaN(_state.Setting[regulator.Link]);

    [MethodImpl(Jit.Hot)]
    public void Linearise(TrialArrays trial, NodeSupply? supply)
    {
        AnyIsReversed = false;
        foreach (Regulator regulator in All)
        {
            if (IsActive(regulator))
            {
                int link = regulator.Link;
                int held = regulator.HeldNode;
                double neededM3s =
                    _state.DemandM3s[held]
                    + trial.OutletDrawM3s[held]
                    - (supply?.InflowM3s(held, TargetHeadM(regulator)) ?? 0);
                foreach (int other in regulator.OtherLinks)
                {
                    neededM3s += _state.Topology.From[other] == held ? _state.FlowM3s[other] : -_state.FlowM3s[other];
                }

                double flowM3s = regulator.Sign * neededM3s;
                double correctionM3s = regulator.Sign * (Math.Max(flowM3s, 0) - trial.FlowM3s[link]);
                trial.FlowM3s[link] = flowM3s;
                AnyIsReversed |= flowM3s < 0;
                trial.ImbalanceM3s[regulator.FreeNode] -= correctionM3s;
                trial.ImbalanceM3s[held] +=
                    correctionM3s + (HoldingConductance * (TargetHeadM(regulator) - _state.HeadM[held]));
                trial.Ground[held] += HoldingConductance;
            }
        }
    }

    /// <returns>Whether any of them opened, closed or began to regulate.</returns>
    [MethodImpl(Jit.Hot)]
    public bool UpdateStatuses()
    {
        bool changed = false;
        foreach (Regulator regulator in All)
        {
            if (!double.IsNaN(_state.Setting[regulator.Link]))
            {
                LinkState next = NextStatus(regulator);
                changed |= next != _state.Status[regulator.Link];
                _state.Status[regulator.Link] = next;
            }
        }

        return changed;
    }

    /// <summary>
    /// Opens a regulator that is the only way to the part around a junction, and so cannot hold its pressure.
    /// </summary>
    public bool ReleaseAround(int junction)
    {
        HashSet<int> active = [.. All.Where(IsActive).Select(regulator => regulator.Link)];
        bool[] inPart = _state.Topology.Reach([junction], link => !active.Contains(link));
        Regulator? blocking = Array.Find(All, regulator => IsActive(regulator) && inPart[regulator.FreeNode]);
        if (blocking is not null)
        {
            _state.Status[blocking.Link] = LinkState.OpenUnregulated;
        }

        return blocking is not null;
    }

    private double TargetHeadM(Regulator regulator) =>
        _state.ElevationM[regulator.HeldNode] + _state.Setting[regulator.Link];

    // With heads measured from the target and multiplied by Sign, a sustaining valve is a reducing valve seen in a
    // mirror.
    [MethodImpl(Jit.Inline)]
    private LinkState NextStatus(Regulator regulator)
    {
        double flow = _state.FlowM3s[regulator.Link];
        double tolerance = _state.Options.HeadToleranceM;
        double free = regulator.Sign * (_state.HeadM[regulator.FreeNode] - TargetHeadM(regulator));
        double held = regulator.Sign * (_state.HeadM[regulator.HeldNode] - TargetHeadM(regulator));
        bool couldRegulate = regulator.Sign > 0 ? free >= tolerance : free > held + tolerance;
        return _state.Status[regulator.Link] switch
        {
            LinkState.Closed when free < -tolerance && free > held + tolerance => LinkState.Open,
            LinkState.Closed when couldRegulate && held < -tolerance => LinkState.Active,
            > LinkState.Closed when flow < -_state.Options.FlowToleranceM3s => LinkState.Closed,
            LinkState.Active when free - (regulator.OpenResistance * flow * flow) < -tolerance => LinkState.Open,
            LinkState.Open when held >= tolerance => LinkState.Active,
            LinkState same => same,
        };
    }
}
