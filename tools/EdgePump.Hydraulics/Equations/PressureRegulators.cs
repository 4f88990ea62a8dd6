using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>A pressure-reducing valve (PRV) or a pressure-sustaining valve (PSV).</summary>
/// <param name="Link">The valve's link index.</param>
/// <param name="ControlledNode">The junction whose head it sets: downstream of a PRV, upstream of a PSV.</param>
/// <param name="OtherNode">Its other end.</param>
/// <param name="Sign">1 for a PRV, whose flow enters the controlled junction, and -1 for a PSV.</param>
/// <param name="OpenResistance">The r of h = r q^2 when it is wide open.</param>
/// <param name="OtherLinks">The other links of the same equations at the controlled junction.</param>
internal sealed record Regulator(
    int Link,
    int ControlledNode,
    int OtherNode,
    int Sign,
    double OpenResistance,
    int[] OtherLinks);

/// <summary>
/// PRVs and PSVs in the global gradient algorithm, by EPANET's penalty method. While a valve is active, the head of its
/// controlled junction is known, and its flow is whatever balances that junction:
/// <code>
/// the junction's equation gains   PenaltyConductance (target head - H - dH)
/// the valve's flow is             the junction's demand plus the net flow out through its other links
/// </code>
/// Taking those flows from the previous trial keeps the matrix symmetric. <see cref="NextStatus"/> has the rules by
/// which a valve becomes active, open or closed.
/// </summary>
internal sealed class PressureRegulators
{
    /// <summary>In m2/s, and so large that the controlled head equals its target.</summary>
    public const double PenaltyConductance = 1e8 / Physics.UsGradientUnit;

    private readonly HydraulicState _state;

    public PressureRegulators(HydraulicState state, int[] devices, bool[] isIncluded)
    {
        _state = state;
        List<Regulator> all = [];
        foreach (int link in devices)
        {
            if (state.Links[link] is Valve { HoldsPressure: true } valve)
            {
                bool reduces = valve.Kind == ValveKind.PressureReducing;
                int controlled = reduces ? valve.To.Index : valve.From.Index;
                int other = state.Topology.OtherEnd(link, controlled);
                int[] linksThere = state.Topology.LinksAt(controlled).ToArray();
                int[] otherLinks = Array.FindAll(linksThere, each => each != link && isIncluded[each]);
                double openResistance = Physics.MinorResistance(valve.MinorLoss, valve.DiameterM);
                all.Add(new Regulator(link, controlled, other, reduces ? 1 : -1, openResistance, otherLinks));
            }
        }

        All = all.ToArray();
    }

    public Regulator[] All { get; }

    /// <summary>Whether this trial asks an active valve to flow backwards. It then passes nothing.</summary>
    public bool AnyIsReversed { get; private set; }

    public bool IsActive(Regulator regulator) =>
        _state.Status[regulator.Link] == LinkState.Active && !double.IsNaN(_state.Setting[regulator.Link]);

    /// <summary>Adds the penalty and the flow of each active valve to the linear system.</summary>
    [MethodImpl(Jit.Hot)]
    public void Linearise(TrialArrays trial, CharacteristicInflow? pipeInflow)
    {
        AnyIsReversed = false;
        foreach (Regulator regulator in All)
        {
            if (IsActive(regulator))
            {
                int link = regulator.Link;
                int controlled = regulator.ControlledNode;
                double neededM3s =
                    _state.DemandM3s[controlled]
                    + trial.ExtraOutflowM3s[controlled]
                    - (pipeInflow?.InflowM3s(controlled, TargetHeadM(regulator)) ?? 0);
                foreach (int other in regulator.OtherLinks)
                {
                    neededM3s +=
                        _state.Topology.From[other] == controlled ? _state.FlowM3s[other] : -_state.FlowM3s[other];
                }

                double flowM3s = regulator.Sign * neededM3s;
                double correctionM3s = regulator.Sign * (Math.Max(flowM3s, 0) - trial.FlowM3s[link]);
                trial.FlowM3s[link] = flowM3s;
                AnyIsReversed |= flowM3s < 0;
                trial.ImbalanceM3s[regulator.OtherNode] -= correctionM3s;
                trial.ImbalanceM3s[controlled] +=
                    correctionM3s + (PenaltyConductance * (TargetHeadM(regulator) - _state.HeadM[controlled]));
                trial.BoundaryConductance[controlled] += PenaltyConductance;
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
    /// Mends a singular system: opens the active valve that cuts a junction's part of the network off from every fixed
    /// head.
    /// </summary>
    /// <returns>Whether there was such a valve.</returns>
    public bool OpenValveIsolating(int junction)
    {
        HashSet<int> active = [.. All.Where(IsActive).Select(regulator => regulator.Link)];
        bool[] inPart = _state.Topology.ReachableFrom([junction], link => !active.Contains(link));
        Regulator? blocking = Array.Find(All, regulator => IsActive(regulator) && inPart[regulator.OtherNode]);
        if (blocking is not null)
        {
            _state.Status[blocking.Link] = LinkState.OpenUnregulated;
        }

        return blocking is not null;
    }

    private double TargetHeadM(Regulator regulator) =>
        _state.ElevationM[regulator.ControlledNode] + _state.Setting[regulator.Link];

    /// <summary>
    /// EPANET's status rules. Heads are measured from the target and multiplied by Sign, so that the rules of a PRV,
    /// which the comments describe, serve a PSV too.
    /// </summary>
    [MethodImpl(Jit.Inline)]
    private LinkState NextStatus(Regulator regulator)
    {
        double flow = _state.FlowM3s[regulator.Link];
        double toleranceM = _state.Options.HeadToleranceM;
        double otherM = regulator.Sign * (_state.HeadM[regulator.OtherNode] - TargetHeadM(regulator));
        double controlledM = regulator.Sign * (_state.HeadM[regulator.ControlledNode] - TargetHeadM(regulator));
        double openLossM = (regulator.OpenResistance * flow * flow) + _state.Gates.LossM(regulator.Link, flow);
        bool drivesForward = otherM > controlledM + toleranceM;
        bool couldRegulate = regulator.Sign > 0 ? otherM >= toleranceM : drivesForward;
        return _state.Status[regulator.Link] switch
        {
            // The inlet is under the target, but above the outlet.
            LinkState.Closed when otherM < -toleranceM && drivesForward => LinkState.Open,

            // The inlet is above the target, and the outlet under it.
            LinkState.Closed when couldRegulate && controlledM < -toleranceM => LinkState.Active,

            // The flow has reversed.
            > LinkState.Closed when flow < -_state.Options.FlowToleranceM3s => LinkState.Closed,

            // Even wide open, the valve would leave the outlet under the target.
            LinkState.Active when otherM - openLossM < -toleranceM => LinkState.Open,

            // The outlet has risen above the target.
            LinkState.Open when controlledM >= toleranceM => LinkState.Active,
            LinkState same => same,
        };
    }
}
