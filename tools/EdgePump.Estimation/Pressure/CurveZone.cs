namespace EdgePump.Estimation.Pressure;

/// <summary>
/// A supply zone that is known only by its head-loss curve. The end pressure is the discharge pressure less the curve's
/// drop, and the zone leaks at the mean of the two. The flows are taken to contain the leakage already.
/// </summary>
/// <param name="peakFlowM3h">The flow at a demand ratio of 1.</param>
public sealed class CurveZone(HeadLossCurve curve, double peakFlowM3h) : ILeakyZone
{
    /// <inheritdoc/>
    public LeakLaw Leak { get; set; } = new(0);

    /// <inheritdoc/>
    public ZoneState At(double dischargeM, double demandRatio)
    {
        double flowM3h = demandRatio * peakFlowM3h;
        double endM = dischargeM - curve.DropM(flowM3h);
        return new ZoneState(dischargeM, endM, flowM3h, Leak.FlowM3h((dischargeM + endM) / 2));
    }

    /// <inheritdoc/>
    public ZoneState Keeping(double minPressureM, double demandRatio)
    {
        double dischargeM = Math.Max(0, minPressureM + curve.DropM(demandRatio * peakFlowM3h));
        return At(dischargeM, demandRatio);
    }
}
