using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// The head loss h (m) of any link at its present flow q (m3/s), and the gradient dh/dq (s/m2). Pipes follow
/// <see cref="PipeFriction"/> and pumps <see cref="PumpLaw"/>. The other cases are
/// <code>
/// closed link         h = G q, with the very large G of ClosedGradient
/// open valve, TCV     h = r q |q|, with r from its minor loss, its setting or its opening
/// active FCV          h = G (q - setting), a penalty that pins the flow
/// PBV                 h = setting, unless the open valve loses more
/// GPV                 h from its curve
/// active PRV or PSV   no law: see PressureRegulators
/// </code>
/// </summary>
internal sealed class HeadLossLaws
{
    /// <summary>Small gradients stand in for zero, since the solver divides by them.</summary>
    private const double OpenValveGradient = 1e-6 * Physics.UsGradientUnit;
    private const double FixedDropGradient = 1e-8 * Physics.UsGradientUnit;

    private readonly HydraulicState _state;

    public HeadLossLaws(HydraulicState state, double closedGradient)
    {
        _state = state;
        ClosedGradient = closedGradient;
        Friction = new PipeFriction(state);
        ThrottleResistance = new double[state.Links.Length];
    }

    public PipeFriction Friction { get; }

    /// <summary>A closed link is a very large linear resistance, so that heads behind it stay defined.</summary>
    public double ClosedGradient { get; }

    /// <summary>The r of h = r q^2 for a valve held at an opening, or 0 where its own minor loss applies.</summary>
    public double[] ThrottleResistance { get; }

    [MethodImpl(Jit.Hot)]
    public (double LossM, double Gradient) At(int link)
    {
        double flow = _state.FlowM3s[link];
        double setting = _state.Setting[link];
        if (_state.IsClosed(link))
        {
            return (ClosedGradient * flow, ClosedGradient);
        }

        return _state.Links[link] switch
        {
            Valve valve => ValveAt(valve, flow, setting),
            Pump when setting > 0 => _state.PumpLaws[link].At(flow, setting, _state.Options.MinGradient),
            Pump => (ClosedGradient * flow, ClosedGradient),
            _ => Friction.At(link, flow),
        };
    }

    [MethodImpl(Jit.Hot)]
    private (double LossM, double Gradient) ValveAt(Valve valve, double flow, double setting)
    {
        if (ThrottleResistance[valve.Index] > 0)
        {
            return QuadraticLoss(ThrottleResistance[valve.Index], flow);
        }

        double openResistance = Physics.MinorResistance(valve.MinorLoss, valve.DiameterM);
        bool regulates = _state.Status[valve.Index] == LinkState.Active;
        return valve.Kind switch
        {
            ValveKind.GeneralPurpose when valve.LossCurve is { } curve => CurveLoss(curve, flow),
            _ when double.IsNaN(setting) => QuadraticLoss(openResistance, flow),
            ValveKind.Throttle => QuadraticLoss(Physics.MinorResistance(setting, valve.DiameterM), flow),
            ValveKind.PressureBreaking when setting != 0 && openResistance * flow * flow <= setting =>
                (setting, FixedDropGradient),
            ValveKind.FlowControl when regulates => (ClosedGradient * (flow - setting), ClosedGradient),

            // Its flow does not follow from its loss; PressureRegulators supplies it.
            ValveKind.PressureReducing or ValveKind.PressureSustaining when regulates => (0, double.PositiveInfinity),
            _ => QuadraticLoss(openResistance, flow),
        };
    }

    /// <summary>h = r q |q|, which is made linear near zero flow so that its gradient stays above zero.</summary>
    private (double LossM, double Gradient) QuadraticLoss(double resistance, double flow)
    {
        double gradient = 2 * resistance * Math.Abs(flow);
        double floor = resistance > 0 ? _state.Options.MinGradient : OpenValveGradient;
        return gradient < floor ? (floor * flow, floor) : (gradient * flow / 2, gradient);
    }

    private static (double LossM, double Gradient) CurveLoss(Curve curve, double flow)
    {
        (double intercept, double slope) = curve.SegmentAt(Math.Abs(flow));
        slope = Math.Max(slope, OpenValveGradient);
        return ((flow < 0 ? -intercept : intercept) + (slope * flow), slope);
    }
}
