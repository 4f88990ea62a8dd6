namespace EdgePump.Hydraulics.Equations;

/// <summary>
/// A pump's head gain H (m) against its flow q (m3/s) and relative speed s, by the affinity laws, in EPANET's three
/// forms:
/// <code>
/// power function (1 point, or 3 from zero flow)   H = s^2 (H0 - r (q / s)^n)
/// piecewise linear (any other curve)              H = s^2 curve(q / s)
/// constant power P                                H = s^3 P / (rho g q)
/// </code>
/// H0 is the shut-off head, r the resistance and n the exponent, fitted through the curve's points.
/// </summary>
internal sealed class PumpLaw
{
    /// <summary>Head times flow, in m4/s, for each kW given to the water.</summary>
    public const double HeadTimesFlowPerKw = 8.814 * Physics.FootM * Physics.CubicFootM3 / Physics.HorsepowerKw;

    private const double SteepestGradient = 1e8 * Physics.UsGradientUnit;
    private const double TinyFlowM3s = 1e-30;
    private const double MaxExponent = 20;

    /// <summary>
    /// A curve of one point gets this multiple of its head at zero flow, and no head at twice its flow.
    /// </summary>
    private const double ShutOffPerDesignHead = 1.33334;

    private readonly Curve? _points;
    private readonly double _resistance;
    private readonly double _exponent;
    private readonly double _headTimesFlow;

    private PumpLaw(double powerKw)
    {
        _headTimesFlow = powerKw * HeadTimesFlowPerKw;
        StartFlowM3s = Physics.CubicFootM3;
        HighestHeadM = double.PositiveInfinity;
        ShutOffHeadM = double.PositiveInfinity;
        HighestFlowM3s = double.PositiveInfinity;
    }

    private PumpLaw(Curve points)
    {
        _points = points;
        HighestHeadM = points.Y[0];
        ShutOffHeadM = points.SegmentAt(0).Intercept;
        HighestFlowM3s = points.X[^1];
        StartFlowM3s = (points.X[0] + points.X[^1]) / 2;
    }

    /// <summary>Fits the power function through the shut-off head and two points.</summary>
    private PumpLaw(double shutOffM, double flow1, double head1, double flow2, double head2)
    {
        _exponent = Math.Log((shutOffM - head2) / (shutOffM - head1)) / Math.Log(flow2 / flow1);
        _resistance = (shutOffM - head1) / Math.Pow(flow1, _exponent);
        HighestHeadM = shutOffM;
        ShutOffHeadM = shutOffM;
        StartFlowM3s = flow1;
        HighestFlowM3s = Math.Pow(shutOffM / _resistance, 1 / _exponent);
    }

    public bool IsConstantPower => _headTimesFlow > 0;

    /// <summary>The first guess of its flow at full speed.</summary>
    public double StartFlowM3s { get; }

    /// <summary>The head at the curve's first point.</summary>
    public double HighestHeadM { get; }

    /// <summary>The head at zero flow, which lies before the first point of some curves.</summary>
    public double ShutOffHeadM { get; }

    /// <summary>The flow at the end of its curve.</summary>
    public double HighestFlowM3s { get; }

    public static PumpLaw Of(Pump pump, PipeNetwork network)
    {
        if (pump.PowerKw > 0)
        {
            return new PumpLaw(pump.PowerKw);
        }

        Curve curve = pump.HeadCurve ?? throw network.Error(pump.Line, $"{pump} needs a HEAD curve or a POWER.");
        return Fit(curve) ?? throw network.Error(
            pump.Line, $"curve {curve.Id} is no head curve for {pump}: its head must fall as its flow rises.");
    }

    /// <summary>The head lost, which is negative while it pumps, and its slope against flow.</summary>
    public (double LossM, double Gradient) At(double flowM3s, double speed, double minGradient)
    {
        double absFlow = Math.Max(Math.Abs(flowM3s), TinyFlowM3s);
        if (_points is not null)
        {
            (double intercept, double slope) = _points.SegmentAt(absFlow / speed);
            return (-speed * ((intercept * speed) + (slope * flowM3s)), -slope * speed);
        }

        if (IsConstantPower)
        {
            double powerGradient = _headTimesFlow * speed * speed * speed / (absFlow * absFlow);
            powerGradient = Math.Clamp(powerGradient, minGradient, SteepestGradient);
            return (-powerGradient * flowM3s, powerGradient);
        }

        double gradient = _exponent * _resistance * speed * Math.Pow(absFlow / speed, _exponent - 1);
        double shutOffM = speed * speed * ShutOffHeadM;
        return gradient < minGradient
            ? ((minGradient * flowM3s) - shutOffM, minGradient)
            : ((gradient * flowM3s / _exponent) - shutOffM, gradient);
    }

    /// <summary>The law of a head curve, or null if no pump could have that curve.</summary>
    public static PumpLaw? Fit(Curve curve)
    {
        ReadOnlySpan<double> flow = curve.X;
        ReadOnlySpan<double> head = curve.Y;
        for (int i = 1; i < head.Length; i++)
        {
            if (head[i] >= head[i - 1])
            {
                return null;
            }
        }

        if (flow.Length > 1 && (flow.Length != 3 || flow[0] != 0))
        {
            return new PumpLaw(curve);
        }

        PumpLaw law = flow.Length == 1
            ? new PumpLaw(ShutOffPerDesignHead * head[0], flow[0], head[0], 2 * flow[0], 0)
            : new PumpLaw(head[0], flow[1], head[1], flow[2], head[2]);
        return law is { ShutOffHeadM: > 0, StartFlowM3s: > 0, _exponent: > 0 and <= MaxExponent } ? law : null;
    }
}
