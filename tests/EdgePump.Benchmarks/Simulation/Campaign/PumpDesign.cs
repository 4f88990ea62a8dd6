namespace EdgePump.Benchmarks.Simulation.Campaign;

/// <summary>One pump's curve at full speed: a parabola from its shut-off head through its rated point.</summary>
/// <param name="MidDrop">The share of the drop to the rated head that is reached at half the rated flow.</param>
internal sealed record PumpDesign(double ShutOffM, double RatedM, double RatedM3h, double MidDrop)
{
    public double MidM => ShutOffM - (MidDrop * (ShutOffM - RatedM));

    /// <summary>The a of <c>H = a q^2 + b q n + c n^2</c>, with q in m3/s and the speed n from 0 to 1.</summary>
    public double A => 2 * (ShutOffM - (2 * MidM) + RatedM) / Math.Pow(RatedM3h / 3600, 2);

    public double B => ((4 * MidM) - (3 * ShutOffM) - RatedM) / (RatedM3h / 3600);

    public double HeadM(double flowM3h) => (A * Math.Pow(flowM3h / 3600, 2)) + (B * flowM3h / 3600) + ShutOffM;

    /// <summary>The speed at which the pump gives this head at this flow, up to 100 %.</summary>
    public double SpeedPct(double headM, double flowM3h)
    {
        double flowM3s = flowM3h / 3600;
        double linear = B * flowM3s;
        double root = Math.Sqrt((linear * linear) - (4 * ShutOffM * ((A * flowM3s * flowM3s) - headM)));
        return Math.Min(100 * (root - linear) / (2 * ShutOffM), 100);
    }
}
