using System.Runtime.CompilerServices;

namespace EdgePump.Hydraulics.Equations;

/// <summary>The head lost in any open link at its present flow, and the slope of that loss against flow.</summary>
internal sealed class LinkLaws
{
    private const double OpenValveGradient = 1e-6 * Physics.FootGradient;
    private const double FixedDropGradient = 1e-8 * Physics.FootGradient;

    private readonly HydraulicState _state;

    public LinkLaws(HydraulicState state, double closedGradient)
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
            return Throttled(ThrottleResistance[valve.Index], flow);
        }

        double open = Physics.MinorResistance(valve.MinorLoss, valve.DiameterM);
        bool regulates = _state.Status[valve.Index] == LinkState.Active;
        return valve.Kind switch
        {
            ValveKind.GeneralPurpose when valve.LossCurve is { } curve => AlongCurve(curve, flow),
            _ when double.IsNaN(setting) => Throttled(open, flow),
            ValveKind.Throttle => Throttled(Physics.MinorResistance(setting, valve.DiameterM), flow),
            ValveKind.PressureBreaking when setting != 0 && open * flow * flow <= setting => (
                setting,
                FixedDropGradient),
            ValveKind.FlowControl when regulates => (ClosedGradient * (flow - setting), ClosedGradient),

            // Its flow does not follow from its loss; PressureRegulators supplies it.
            ValveKind.PressureReducing or ValveKind.PressureSustaining when regulates => (0, double.PositiveInfinity),
            _ => Throttled(open, flow),
        };
    }

    private (double LossM, double Gradient) Throttled(double resistance, double flow)
    {
        double gradient = 2 * resistance * Math.Abs(flow);
        double floor = resistance > 0 ? _state.Options.MinGradient : OpenValveGradient;
        return gradient < floor ? (floor * flow, floor) : (gradient * flow / 2, gradient);
    }

    private static (double LossM, double Gradient) AlongCurve(Curve curve, double flow)
    {
        (double intercept, double slope) = curve.SegmentAt(Math.Abs(flow));
        slope = Math.Max(slope, OpenValveGradient);
        return ((flow < 0 ? -intercept : intercept) + (slope * flow), slope);
    }
}
