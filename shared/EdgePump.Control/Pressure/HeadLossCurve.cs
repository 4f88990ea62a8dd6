namespace EdgePump.Control
{
    /// <summary>
    /// The main's system curve: discharge less end pressure is StaticM + LossM (flow / ReferenceFlowM3h)^Exponent, in
    /// metres.
    /// </summary>
    public sealed class HeadLossCurve
    {
        public bool IsKnown { get; internal set; }

        public double StaticM { get; internal set; }

        public double LossM { get; internal set; }

        public double ReferenceFlowM3h { get; internal set; } = 1;

        public double Exponent { get; internal set; } = 2;

        public double DropM(double flowM3h) => StaticM + (LossM * Numeric.Pow(flowM3h / ReferenceFlowM3h, Exponent));
    }
}
