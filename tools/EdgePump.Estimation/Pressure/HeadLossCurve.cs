namespace EdgePump.Estimation.Pressure;

/// <summary>
/// The drop in pressure from a station's discharge to the far end of its zone, as a function of the flow Q:
/// <c>StaticM + LossM (Q / FlowM3h)^Exponent</c>.
/// </summary>
/// <param name="StaticM">The drop without flow, which is the far end's height above the station.</param>
/// <param name="LossM">The friction loss at the reference flow.</param>
/// <param name="FlowM3h">The reference flow.</param>
public sealed record HeadLossCurve(double StaticM, double LossM, double FlowM3h, double Exponent)
{
    /// <summary>The R of the friction loss when that is written as R Q^Exponent, with Q in m3/s.</summary>
    public double Resistance => LossM / Math.Pow(FlowM3h / 3600, Exponent);

    /// <summary>The drop at a flow. A reverse flow counts as none.</summary>
    public double DropM(double flowM3h) => StaticM + (LossM * Math.Pow(Math.Max(0, flowM3h) / FlowM3h, Exponent));
}
