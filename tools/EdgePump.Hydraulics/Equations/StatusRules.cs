using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>Opens and shuts check valves, pumps, flow-control valves and the links of full or empty tanks.</summary>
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
            if (
                link is Pump or Pipe { HasCheckValve: true } or Valve { Kind: ValveKind.FlowControl }
                || TankOf(link) is not null)
            {
                watched.Add(link);
            }
        }

        _watched = watched.ToArray();
    }

    /// <summary>
    /// The tank whose limits shut a link. As in EPANET, only the first end that is no junction counts.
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
            if (next > LinkState.Closed && TankOf(link) is { } tank && IsShutBy(tank, link))
            {
                next = LinkState.ShutByTank;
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
        LinkState released = before < LinkState.Closed ? LinkState.Open : before;
        switch (link)
        {
            case Pipe { HasCheckValve: true } when !_state.LinkIsDriven[link.Index]:
                return PassesForward(released == LinkState.Open, dropM, flow) ? LinkState.Open : LinkState.Closed;
            case Pump when released >= LinkState.Open && setting > 0:
                PumpLaw law = _state.PumpLaws[link.Index];
                bool delivers = _isExact
                    ? PassesForward(before >= LinkState.Open, dropM + (setting * setting * law.ShutOffHeadM), flow)
                    : -dropM <= (setting * setting * law.HighestHeadM) + _headToleranceM;
                return delivers ? LinkState.Open : LinkState.PumpBelowHead;
            case Valve { Kind: ValveKind.FlowControl } when !double.IsNaN(setting):
                return dropM < -_headToleranceM || flow < -_flowToleranceM3s ? LinkState.OpenBelowFlow
                    : before == LinkState.OpenBelowFlow && flow >= setting ? LinkState.Active
                    : before == LinkState.ShutByTank ? LinkState.Active
                    : before;
            default:
                return released;
        }
    }

    // A column that is slowing down flows on against the head, so in a transient only a reversed flow shuts a check
    // valve.
    private bool PassesForward(bool wasOpen, double dropM, double flowM3s) =>
        flowM3s >= -_flowToleranceM3s
        && (dropM > _headToleranceM || (wasOpen && (_isExact || dropM >= -_headToleranceM)));

    private bool IsShutBy(Tank tank, Link link)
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
