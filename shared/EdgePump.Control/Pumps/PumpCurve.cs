using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// The commissioned curve of one pump: a parabola through three points of its data sheet, scaled by the affinity
    /// laws.
    /// </summary>
    /// <remarks>
    /// With q the flow in m3/h, n the relative speed, and H0, Hmid and Hr the heads at no flow, half the rated flow Qr,
    /// and Qr:
    /// <code>
    /// H = a q^2 + b q n + c n^2
    /// a = 2 (H0 - 2 Hmid + Hr) / Qr^2,   b = (4 Hmid - 3 H0 - Hr) / Qr,   c = H0
    /// </code>
    /// </remarks>
    internal sealed class PumpCurve
    {
        private double _a;
        private double _b;
        private double _c;
        private double _fixedSuctionM;

        public bool IsKnown => _c > 0 && _a < 0;

        public double Quadratic => _a;

        public double Linear => _b;

        public double ShutoffHeadM => _c;

        /// <summary>The head that a pump at full speed has lost at its rated flow.</summary>
        public double RatedDroopM { get; private set; }

        public void Configure(Settings settings)
        {
            double ratedM3h = settings.Number(ParameterId.PumpRatedFlowM3h);
            double midM = settings.Number(ParameterId.PumpMidHeadM);
            double ratedM = settings.Number(ParameterId.PumpRatedHeadM);
            _c = settings.Number(ParameterId.PumpShutoffHeadM);
            _a = 2 * (_c - (2 * midM) + ratedM) / (ratedM3h * ratedM3h);
            _b = ((4 * midM) - (3 * _c) - ratedM) / ratedM3h;
            RatedDroopM = _c - ratedM;
            _fixedSuctionM = settings.Number(ParameterId.PumpSuctionM);
        }

        /// <summary>The head that the pumps add to reach a discharge pressure.</summary>
        public double HeadM(double dischargeM, ProcessValues values) =>
            dischargeM - (double.IsNaN(values.SuctionM) ? _fixedSuctionM : values.SuctionM);

        /// <summary>The speed that gives the head at one pump's flow. The curve must be known.</summary>
        public double SpeedPct(double headM, double flowM3h) =>
            100 * Numeric.LargerRoot(_c, _b * flowM3h, (_a * flowM3h * flowM3h) - headM);

        /// <summary>The head at a speed and one pump's flow.</summary>
        public double HeadAt(double speedPct, double flowM3h)
        {
            double speed = speedPct / 100;
            return (_a * flowM3h * flowM3h) + (_b * flowM3h * speed) + (_c * speed * speed);
        }

        /// <summary>The station's flow: metered, or else read from the curve, which must be known.</summary>
        public double StationFlowM3h(ProcessValues values, int pumps, double speedPct)
        {
            if (!double.IsNaN(values.FlowM3h))
            {
                return Numeric.Max(values.FlowM3h, 0);
            }

            double speed = speedPct / 100;
            double linear = _b * speed;
            double spareHeadM = (_c * speed * speed) - HeadM(values.DischargeM, values);
            return double.IsNaN(spareHeadM) || spareHeadM <= 0
                ? 0
                : pumps * (linear + Numeric.Sqrt((linear * linear) - (4 * _a * spareHeadM))) / (-2 * _a);
        }
    }
}
