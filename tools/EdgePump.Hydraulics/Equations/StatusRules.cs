using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// The status checks between trials of the global gradient algorithm, after EPANET's:
/// <code>
/// check valve   closes on reverse flow or head, and opens when the head drives forward
/// pump          closes while the head across it is above speed^2 times the top of its curve
/// FCV           opens wide on reverse flow or head, and regulates again once it passes its setting
/// tank link     closes while it would fill a full tank or drain an empty one
/// </code>
/// Each comparison allows the model's head or flow tolerance. PRVs and PSVs are in <see cref="PressureRegulators"/>.
/// </summary>
internal sealed class StatusRules
{
    private readonly HydraulicState _state;
    private readonly bool _isExact;
    private readonly Link[] _watched;
    private readonly double _headToleranceM;
    private readonly double _flowToleranceM3s;

    [MethodImpl(Jit.Hot)]
    public StatusRules(HydraulicState state, int[] links, bool isExact)
    {
        _state = state;
        _isExact = isExact;
        _headToleranceM = state.Options.HeadToleranceM;
        _flowToleranceM3s = state.Options.FlowToleranceM3s;
        List<Link> watched = [];
        foreach (int index in links)
        {
            Link link = state.Links[index];
            bool switchesItself = link is Pump or Pipe { HasCheckValve: true } or Valve { Kind: ValveKind.FlowControl };
            if (switchesItself || TankOf(link) is not null)
            {
                watched.Add(link);
            }
        }

        _watched = watched.ToArray();
    }

    /// <summary>
    /// The tank whose limits close a link. As in EPANET, only the first end that is not a junction counts.
    /// </summary>
    public static Tank? TankOf(Link link) => (link.From is Junction ? link.To : link.From) as Tank;

    /// <returns>Whether any status changed.</returns>
    [MethodImpl(Jit.Hot)]
    public bool Update()
    {
        bool changed = false;
        foreach (Link link in _watched)
        {
            LinkState before = _state.Status[link.Index];
            LinkState next = NextStatus(link, before);
            if (next > LinkState.Closed && TankOf(link) is { } tank && IsClosedBy(tank, link))
            {
                next = LinkState.ClosedByTank;
            }

            _state.Status[link.Index] = next;
            changed |= next != before;
        }

        return changed;
    }

    [MethodImpl(Jit.Hot)]
    private LinkState NextStatus(Link link, LinkState before)
    {
        double dropM = _state.HeadDropM(link.Index);
        double flow = _state.FlowM3s[link.Index];
        double setting = _state.Setting[link.Index];

        // A link that the solver closed is opened again, and then tested afresh.
        LinkState released = before < LinkState.Closed ? LinkState.Open : before;
        switch (link)
        {
            case Pipe { HasCheckValve: true } when !_state.LinkIsOverridden[link.Index]:
                return PassesForward(released == LinkState.Open, dropM, flow) ? LinkState.Open : LinkState.Closed;
            case Pump when released >= LinkState.Open && setting > 0:
                PumpLaw law = _state.PumpLaws[link.Index];
                bool delivers = _isExact
                    ? PassesForward(before >= LinkState.Open, dropM + (setting * setting * law.ShutOffHeadM), flow)
                    : -dropM <= (setting * setting * law.HighestHeadM) + _headToleranceM;
                return delivers ? LinkState.Open : LinkState.PumpCannotLift;
            case Valve { Kind: ValveKind.FlowControl } when !double.IsNaN(setting):
                return FlowControlStatus(before, dropM - _state.Gates.LossM(link.Index, flow), flow, setting);
            default:
                return released;
        }
    }

    private LinkState FlowControlStatus(LinkState before, double dropM, double flowM3s, double settingM3s)
    {
        if (dropM < -_headToleranceM || flowM3s < -_flowToleranceM3s)
        {
            return LinkState.OpenShortOfFlow;
        }

        bool reachedSetting = before == LinkState.OpenShortOfFlow && flowM3s >= settingM3s;
        return reachedSetting || before == LinkState.ClosedByTank ? LinkState.Active : before;
    }

    // A column that is slowing down flows on against the head, so in a transient only a reversed flow shuts a check
    // valve.
    private bool PassesForward(bool wasOpen, double dropM, double flowM3s) =>
        flowM3s >= -_flowToleranceM3s
        && (dropM > _headToleranceM || (wasOpen && (_isExact || dropM >= -_headToleranceM)));

    private bool IsClosedBy(Tank tank, Link link)
    {
        bool full = _state.IsFull(tank);
        bool empty = _state.IsEmpty(tank);
        if (link is Pump)
        {
            return link.To == tank ? full : empty;
        }

        int outward = link.From == tank ? 1 : -1;
        double dropM = outward * _state.HeadDropM(link.Index);
        bool fills = dropM < -_headToleranceM || outward * _state.FlowM3s[link.Index] < -_flowToleranceM3s;
        return fills ? full : empty && dropM > _headToleranceM;
    }
}
