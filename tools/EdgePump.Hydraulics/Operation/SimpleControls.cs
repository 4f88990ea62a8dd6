using System.Runtime.CompilerServices;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Operation;

/// <summary>Carries out [CONTROLS]: each changes one link at a time, a tank level or a junction's pressure.</summary>
internal sealed class SimpleControls
{
    /// <summary>A tank with less inflow than this is standing still.</summary>
    public const double StillFlowM3s = 1e-6 * Physics.CubicFootM3;

    private readonly HydraulicState _state;
    private readonly Control[] _betweenSteps;
    private readonly Control[] _atJunctions;

    public SimpleControls(HydraulicState state)
    {
        _state = state;
        _betweenSteps = state.Network.Controls.FindAll(control => control.Node is not Junction).ToArray();
        _atJunctions = state.Network.Controls.FindAll(control => control.Node is Junction).ToArray();
    }

    public bool WatchesJunctions => _atJunctions.Length > 0;

    [MethodImpl(Jit.Hot)]
    public void Apply(long timeS)
    {
        foreach (Control control in _betweenSteps)
        {
            int link = control.Action.Link.Index;
            if (IsDue(control, timeS) && !_state.LinkIsDriven[link])
            {
                (LinkState status, double setting) = Outcome(control.Action);
                LinkState now = _state.IsClosed(link) ? LinkState.Closed : LinkState.Open;
                _state.RestartPump(link, now == LinkState.Closed && status == LinkState.Open);
                if (now != status || !setting.Equals(_state.Setting[link]))
                {
                    _state.Status[link] = status;
                    _state.Setting[link] = setting;
                }
            }
        }
    }

    /// <summary>Pressures are known only once the flows balance, so these act inside a solve.</summary>
    /// <returns>Whether a link changed.</returns>
    public bool ApplyAtJunctions()
    {
        bool changed = false;
        foreach (Control control in _atJunctions)
        {
            int link = control.Action.Link.Index;
            double excessM = _state.PressureM(control.Node!.Index) - control.Value;
            (LinkState status, double setting) = Outcome(control.Action);
            bool differs =
                !setting.Equals(_state.Setting[link]) || (double.IsNaN(setting) && status != _state.Status[link]);
            bool due = (control.Trigger == ControlTrigger.Below ? excessM : -excessM) <= _state.Options.HeadToleranceM;
            if (due && differs && !_state.LinkIsDriven[link])
            {
                _state.Status[link] = status;
                _state.Setting[link] = setting;
                changed = true;
            }
        }

        return changed;
    }

    /// <summary>Shortens a step so that it ends when the next control would change a link.</summary>
    [MethodImpl(Jit.Hot)]
    public long LimitStep(long timeS, long stepS)
    {
        foreach (Control control in _betweenSteps)
        {
            long waitS = WaitS(control, timeS);
            if (waitS > 0 && waitS < stepS)
            {
                (LinkState status, double setting) = Outcome(control.Action);
                int link = control.Action.Link.Index;
                stepS = status != _state.Status[link] || !setting.Equals(_state.Setting[link]) ? waitS : stepS;
            }
        }

        return stepS;
    }

    public static long WholeSeconds(double seconds) => (long)(seconds + 0.5);

    private static (LinkState Status, double Setting) Outcome(LinkAction action)
    {
        bool hasSetting = action.Status == LinkStatus.Active;
        bool open = hasSetting ? action.Setting > 0 : action.Status == LinkStatus.Open;
        LinkState status = open ? LinkState.Open : LinkState.Closed;
        return action.Link switch
        {
            Pump => (status, hasSetting ? action.Setting : open ? 1 : 0),
            Valve when hasSetting => (LinkState.Active, action.Setting),
            _ => (status, double.NaN),
        };
    }

    [MethodImpl(Jit.Hot)]
    private bool IsDue(Control control, long timeS)
    {
        if (control.Node is not { } node)
        {
            return (control.Trigger == ControlTrigger.Time ? timeS : _state.Network.Times.ClockAt(timeS))
                == (long)control.Value;
        }

        // Steps are whole seconds, so a tank within a second's flow of the mark has reached it.
        double excess = node is Tank tank
            ? tank.VolumeM3(_state.PressureM(node.Index)) - tank.VolumeM3(control.Value)
            : _state.PressureM(node.Index) - control.Value;
        double slack = node is Tank ? Math.Abs(_state.InflowM3s[node.Index]) + 1e-9 : 0;
        return (control.Trigger == ControlTrigger.Below ? excess : -excess) <= slack;
    }

    [MethodImpl(Jit.Hot)]
    private long WaitS(Control control, long timeS)
    {
        if (control.Node is Tank tank)
        {
            double inflow = _state.InflowM3s[tank.Index];
            bool approaches = control.Trigger == ControlTrigger.Above ? inflow > StillFlowM3s : inflow < -StillFlowM3s;
            return approaches ? WholeSeconds((tank.VolumeM3(control.Value) - _state.VolumeM3[tank.Index]) / inflow) : 0;
        }

        return control.Trigger switch
        {
            ControlTrigger.Time => (long)control.Value - timeS,
            ControlTrigger.ClockTime => (
                (long)control.Value - _state.Network.Times.ClockAt(timeS) + Physics.SecondsPerDay
            ) % Physics.SecondsPerDay,
            _ => 0,
        };
    }
}
