namespace EdgePump.Estimation.Pressure;

/// <summary>Leakage of <c>coefficient * pressure^exponent</c> m3/s, with the pressure in m.</summary>
public sealed record LeakLaw(double Coefficient, double Exponent = LeakLaw.UsualExponent)
{
    public const double UsualExponent = 1.15;

    public double FlowM3h(double pressureM) => 3600 * Coefficient * Math.Pow(Math.Max(0, pressureM), Exponent);

    /// <summary>The share of a day's leakage that is left when the pressure is cut for some of its hours.</summary>
    public static double ShareLeft(double pressureM, double cutM, double hours, double exponent = UsualExponent) =>
        (24 - hours + (hours * Math.Pow(Math.Max(0, pressureM - cutM) / pressureM, exponent))) / 24;
}

/// <param name="EndM">The lowest pressure in the zone.</param>
/// <param name="EndNode">Where that is, in a network.</param>
public sealed record ZoneState(double DischargeM, double EndM, double FlowM3h, double LeakM3h, string? EndNode = null);

/// <summary>A zone behind one pump station, at any discharge pressure and ratio of its demand.</summary>
public interface ILeakyZone
{
    LeakLaw Leak { get; set; }

    ZoneState At(double dischargeM, double demandRatio);

    /// <summary>At the least discharge pressure that keeps a pressure everywhere.</summary>
    ZoneState Keeping(double minPressureM, double demandRatio);
}

/// <summary>
/// A zone known only by its head-loss curve. It leaks at the mean of discharge and end pressure, and its flows contain
/// that.
/// </summary>
/// <param name="peakFlowM3h">The flow at a demand ratio of 1.</param>
public sealed class CurveZone(HeadLossCurve curve, double peakFlowM3h) : ILeakyZone
{
    public LeakLaw Leak { get; set; } = new(0);

    public ZoneState At(double dischargeM, double demandRatio)
    {
        double flowM3h = demandRatio * peakFlowM3h;
        double endM = dischargeM - curve.DropM(flowM3h);
        return new ZoneState(dischargeM, endM, flowM3h, Leak.FlowM3h((dischargeM + endM) / 2));
    }

    public ZoneState Keeping(double minPressureM, double demandRatio) =>
        At(Math.Max(0, minPressureM + curve.DropM(demandRatio * peakFlowM3h)), demandRatio);
}
