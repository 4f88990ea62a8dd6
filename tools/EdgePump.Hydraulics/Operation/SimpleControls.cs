using System.Runtime.CompilerServices;
using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Operation;

/// <summary>
/// Carries out the model's [CONTROLS]. Each sets one link at a given time, or when a tank's level or a junction's
/// pressure passes a threshold. Time and level controls act between steps, and pressure controls within a solve.
/// </summary>
internal sealed class SimpleControls
{
    /// <summary>A tank with less inflow than this is standing still.</summary>
    public const double NegligibleFlowM3s = 1e-6 * Physics.CubicFootM3;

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

    /// <summary>Applies the time and level controls that are due.</summary>
    [MethodImpl(Jit.Hot)]
    public void Apply(long timeS)
    {
        foreach (Control control in _betweenSteps)
        {
            int link = control.Action.Link.Index;
            if (IsDue(control, timeS) && !_state.LinkIsOverridden[link])
            {
                (LinkState status, double setting) = Outcome(control.Action);
                LinkState now = _state.IsClosed(link) ? LinkState.Closed : LinkState.Open;
                _state.RestartPump(link, now == LinkState.Closed && status == LinkState.Open);

                // Equals, unlike ==, takes two NaN settings as the same.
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
            if (due && differs && !_state.LinkIsOverridden[link])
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
            long waitS = TimeUntilDueS(control, timeS);
            if (waitS > 0 && waitS < stepS)
            {
                (LinkState status, double setting) = Outcome(control.Action);
                int link = control.Action.Link.Index;
                stepS = status != _state.Status[link] || !setting.Equals(_state.Setting[link]) ? waitS : stepS;
            }
        }

        return stepS;
    }

    public static long RoundToSeconds(double seconds) => (long)(seconds + 0.5);

    /// <summary>The status and setting that an action gives its link. The setting is NaN where there is none.</summary>
    private static (LinkState Status, double Setting) Outcome(LinkAction action)
    {
        bool hasSetting = action.Status == LinkStatus.Active;
        bool open = hasSetting ? action.Setting > 0 : action.Status == LinkStatus.Open;
        LinkState status = open ? LinkState.Open : LinkState.Closed;
        return action.Link switch
        {
            Pump when hasSetting => (status, action.Setting),
            Pump => (status, open ? 1 : 0),
            Valve when hasSetting => (LinkState.Active, action.Setting),
            _ => (status, double.NaN),
        };
    }

    [MethodImpl(Jit.Hot)]
    private bool IsDue(Control control, long timeS)
    {
        if (control.Node is not { } node)
        {
            long nowS = control.Trigger == ControlTrigger.Time ? timeS : _state.Network.Times.ClockAt(timeS);
            return nowS == (long)control.Value;
        }

        // Steps are whole seconds, so a tank within a second's flow of the threshold has reached it.
        double excess = node is Tank tank
            ? tank.VolumeM3(_state.PressureM(node.Index)) - tank.VolumeM3(control.Value)
            : _state.PressureM(node.Index) - control.Value;
        double slack = node is Tank ? Math.Abs(_state.InflowM3s[node.Index]) + 1e-9 : 0;
        return (control.Trigger == ControlTrigger.Below ? excess : -excess) <= slack;
    }

    /// <summary>The seconds until a control is due at the present flows. It is 0 or less if it never will be.</summary>
    [MethodImpl(Jit.Hot)]
    private long TimeUntilDueS(Control control, long timeS)
    {
        if (control.Node is Tank tank)
        {
            double inflow = _state.InflowM3s[tank.Index];
            bool approaches =
                control.Trigger == ControlTrigger.Above ? inflow > NegligibleFlowM3s : inflow < -NegligibleFlowM3s;
            return approaches
                ? RoundToSeconds((tank.VolumeM3(control.Value) - _state.VolumeM3[tank.Index]) / inflow)
                : 0;
        }

        long untilClockTimeS = (long)control.Value - _state.Network.Times.ClockAt(timeS);
        return control.Trigger switch
        {
            ControlTrigger.Time => (long)control.Value - timeS,
            ControlTrigger.ClockTime => (untilClockTimeS + Physics.SecondsPerDay) % Physics.SecondsPerDay,
            _ => 0,
        };
    }
}
