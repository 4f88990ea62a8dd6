using EdgePump.Hydraulics.Equations;

namespace EdgePump.Hydraulics.Operation;

/// <summary>
/// A link that the model's controls, rules or patterns operate, and that takes time to obey. It opens and shuts by one
/// of the <see cref="Gates"/>, so a pump starts and stops against a shut valve. A speed or a setting ramps.
/// </summary>
/// <remarks>
/// When a gate's area changes by the share x, the head beside it moves by at most x / (1 / (2 h) + 1 / (B q)), where h
/// is its loss, q its flow and B the main's impedance. The gate travels at the pace that keeps this to
/// <see cref="HeadRateMs"/>. That takes a few minutes in a street main, and longer in a trunk main.
/// </remarks>
internal sealed class TravellingLink
{
    private const double HeadRateMs = 0.2;

    /// <summary>The time in which a gate's area changes by the factor e where it has little effect.</summary>
    private const double FastestTravelS = 5;

    /// <summary>A gate is open where it loses less than this, and shut where its flow is a wave of this.</summary>
    private const double NegligibleHeadM = 0.01;
    private const double WaveSpeedMs = 1000;

    /// <summary>The time that a change of a speed, a flow setting or a loss coefficient takes.</summary>
    private const double RampS = 120;

    private readonly HydraulicState _state;
    private readonly int _index;
    private readonly double _impedance;

    // What the model last asked for, and what the link really does while the model is being asked.
    private (LinkState Status, double Setting) _order;
    private (LinkState Status, double Setting, double FlowM3s) _actual;
    private double _settingPerS;

    public TravellingLink(HydraulicState state, Link link)
    {
        _state = state;
        _index = link.Index;
        Link = link;
        _impedance = WaveSpeedMs / (Physics.GravityMs2 * Physics.AreaM2(MainBore.DiameterM(state, link)));
        _order = (IsShut ? LinkState.Closed : LinkState.Open, state.Setting[_index]);
    }

    public Link Link { get; }

    private bool IsOrderedShut => _order.Status == LinkState.Closed;

    // A pressure valve that has a setting is closed only for as long as it sees fit.
    private bool IsShut => _state.Status[_index] == LinkState.Closed && (Link is Pump || double.IsNaN(Setting));

    private ref double Setting => ref _state.Setting[_index];

    private ref double Resistance => ref _state.Gates.Travelling[_index];

    private double NegligibleFlowM3s => NegligibleHeadM / _impedance;

    /// <summary>Puts the last order in the state, where the controls and rules compare it with theirs.</summary>
    public void ShowOrder()
    {
        _actual = (_state.Status[_index], Setting, _state.FlowM3s[_index]);
        if (!_state.LinkIsOverridden[_index])
        {
            bool isObeyed = IsOrderedShut == IsShut;
            _state.Status[_index] = isObeyed ? _actual.Status : _order.Status;
            Setting = _order.Setting;
        }
    }

    /// <summary>Takes what the controls and rules left in the state as the order, and puts the truth back.</summary>
    public void TakeOrder()
    {
        if (!Setting.Equals(_order.Setting))
        {
            _settingPerS = 0;
        }

        _order = (IsShut ? LinkState.Closed : LinkState.Open, Setting);
        (_state.Status[_index], Setting, _state.FlowM3s[_index]) = _actual;
    }

    public void Move(double seconds, double flowM3s)
    {
        if (_state.LinkIsOverridden[_index])
        {
            Resistance = 0;
        }
        else if (IsOrderedShut)
        {
            Shut(seconds, Math.Abs(flowM3s));
        }
        else if (IsShut)
        {
            Unseat();
        }
        else
        {
            Open(seconds, Math.Abs(flowM3s));
            MoveSetting(seconds, flowM3s);
        }
    }

    private void Shut(double seconds, double flowM3s)
    {
        if (IsShut)
        {
            return;
        }

        if (flowM3s < NegligibleFlowM3s)
        {
            _state.SetOpen(_index, false);
            Resistance = 0;
            return;
        }

        Resistance = Math.Max(Resistance, NegligibleHeadM / (flowM3s * flowM3s));
        Resistance *= ResistanceFactor(seconds, flowM3s);
    }

    /// <summary>Opens the link behind a gate that passes next to nothing.</summary>
    private void Unseat()
    {
        double drivingM = _state.HeadDropM(_index);
        if (_state.PumpLaws[_index] is { } law)
        {
            drivingM += _order.Setting * _order.Setting * law.ShutOffHeadM;
        }

        Setting = _order.Setting;
        _state.Status[_index] = Link is Valve && !double.IsNaN(Setting) ? LinkState.Active : LinkState.Open;
        _state.FlowM3s[_index] = Math.CopySign(NegligibleFlowM3s, drivingM);
        Resistance = Math.Abs(drivingM) / (NegligibleFlowM3s * NegligibleFlowM3s);
    }

    private void Open(double seconds, double flowM3s)
    {
        // A flow that has yet to start is no sign of an open gate.
        double testFlowM3s = Math.Max(flowM3s, NegligibleFlowM3s);
        bool isOpen = Resistance * testFlowM3s * testFlowM3s < NegligibleHeadM;
        Resistance = isOpen ? 0 : Resistance / ResistanceFactor(seconds, testFlowM3s);
    }

    /// <summary>The factor by which the gate's resistance may change in this time.</summary>
    private double ResistanceFactor(double seconds, double flowM3s)
    {
        double lossM = Resistance * flowM3s * flowM3s;
        double effectM = 1 / ((1 / (2 * lossM)) + (1 / (_impedance * flowM3s)));
        double travelS = FastestTravelS + (effectM / HeadRateMs);
        return Math.Exp(2 * Math.Min(seconds / travelS, 1));
    }

    private void MoveSetting(double seconds, double flowM3s)
    {
        if (Setting.Equals(_order.Setting))
        {
            return;
        }

        if (double.IsNaN(_order.Setting))
        {
            // The gate takes over the valve's loss, and opens from there.
            double heldFlowM3s = Math.Max(Math.Abs(flowM3s), NegligibleFlowM3s);
            Resistance = Math.Abs(_state.HeadDropM(_index)) / (heldFlowM3s * heldFlowM3s);
            _state.SetOpen(_index, true);
            return;
        }

        if (double.IsNaN(Setting))
        {
            Setting = IdleSetting(flowM3s);
            _state.Status[_index] = LinkState.Active;
        }

        double gap = _order.Setting - Setting;
        if (_settingPerS == 0)
        {
            bool isHead = Link is Valve { HoldsPressure: true } or Valve { Kind: ValveKind.PressureBreaking };
            _settingPerS = Math.Min(Math.Abs(gap) / RampS, isHead ? HeadRateMs : double.PositiveInfinity);
        }

        double step = _settingPerS * seconds;
        Setting = Math.Abs(gap) <= step ? _order.Setting : Setting + Math.CopySign(step, gap);
    }

    /// <summary>The setting at which an open valve would go on as it does now.</summary>
    private double IdleSetting(double flowM3s) => Link switch
    {
        Valve { Kind: ValveKind.PressureReducing } => Math.Max(_state.PressureM(Link.To.Index), _order.Setting),
        Valve { Kind: ValveKind.PressureSustaining } => Math.Min(_state.PressureM(Link.From.Index), _order.Setting),
        Valve { Kind: ValveKind.FlowControl } => Math.Max(flowM3s, _order.Setting),
        _ => 0,
    };
}
