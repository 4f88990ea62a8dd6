namespace EdgePump.Control
{
    /// <summary>
    /// The pumps without a flow meter: M pumps at relative speed n give H = K n^2 - L / M^2. The load L is the head
    /// that one pump alone would lose to the station's flow, so it grows with the square of that flow. The shut-off
    /// head K cannot be measured. The prediction uses the least K that fits all that was seen, and the ceiling the
    /// largest K that the curve's tolerance allows, with the least load that was seen.
    /// </summary>
    internal sealed class UnmeteredPumpModel : SupplyModel
    {
        private const double CurveTolerance = 0.15;

        // Without a curve, the first point may already be this far down it.
        private const double UnknownDroop = 0.3;
        private const double LargestDroop = 0.6;

        private readonly PumpCurve _curve;
        private double _leastShutoffM;
        private double _largestShutoffM;
        private double _loadM;
        private double _leastLoadM = double.NaN;

        public UnmeteredPumpModel(PumpCurve curve) => _curve = curve;

        public override bool IsKnown => _leastShutoffM > 0;

        /// <summary>The shut-off head that the first curve had. It does not change with what is learned.</summary>
        public double NominalShutoffM { get; private set; }

        public void Forget()
        {
            NominalShutoffM = _curve.IsKnown ? _curve.ShutoffHeadM : 0;
            _leastShutoffM = (1 - CurveTolerance) * NominalShutoffM;
            _largestShutoffM = (1 + CurveTolerance) * NominalShutoffM;
            _loadM = 0;
            _leastLoadM = double.NaN;
        }

        public override void Start(OperatingPoint point)
        {
            if (point.OutputPct >= 10 && point.DischargeM - point.SuctionM >= 1)
            {
                NominalShutoffM = ShutoffAtNoFlowM(point);
                _leastShutoffM = NominalShutoffM;
                _largestShutoffM = (1 + UnknownDroop) * NominalShutoffM;
            }
        }

        public override double DischargeM(OperatingPoint point) => DischargeM(point, _leastShutoffM, _loadM);

        public override double OutputPct(OperatingPoint point, double dischargeM) =>
            SpeedPct(point, dischargeM, _leastShutoffM, _loadM);

        public override double GainMPerPct(OperatingPoint point) => 2 * _leastShutoffM * point.OutputPct / 10_000;

        public override double DeviationM(OperatingPoint point) => 0;

        public override void Learn(OperatingPoint point, double residualM, double noiseM)
        {
            if (point.OutputPct < 10)
            {
                return;
            }

            double shutoffM = ShutoffAtNoFlowM(point);
            if (!_curve.IsKnown)
            {
                _largestShutoffM = Numeric.Max(_largestShutoffM, shutoffM);
            }

            _leastShutoffM = Numeric.Clamp(shutoffM, _leastShutoffM, _largestShutoffM);
            double loadM = Numeric.Max(LoadM(point, _largestShutoffM), 0);
            _leastLoadM = double.IsNaN(_leastLoadM) ? loadM : Numeric.Min(_leastLoadM, loadM);
        }

        public override void Shift(OperatingPoint point, double byM)
        {
            double squared = SquaredPumps(point);
            _loadM = Numeric.Clamp(_loadM - (byM * squared), 0, LargestDroop * _leastShutoffM * squared);
        }

        /// <summary>The speed that gives the pressure if the flow is still what it was at an earlier point.</summary>
        public double OutputAtLoadOf(OperatingPoint earlier, OperatingPoint point, double dischargeM) =>
            SpeedPct(point, dischargeM, _leastShutoffM, Numeric.Max(LoadM(earlier, _leastShutoffM), 0));

        /// <summary>The same for the strongest pumps that the curve allows, which need the least speed.</summary>
        public double LeastOutputAtLoadOf(OperatingPoint earlier, OperatingPoint point, double dischargeM) =>
            SpeedPct(point, dischargeM, _largestShutoffM, Numeric.Max(LoadM(earlier, _largestShutoffM), 0));

        /// <summary>True when one pump fewer would carry the point's load with flow and speed to spare.</summary>
        /// <param name="isTrial">
        /// True to take the pumps for as weak as they can be, and so the flow for as small.
        /// </param>
        public bool CanSparePump(OperatingPoint point, bool isTrial, double topPct)
        {
            if (!IsKnown || point.Pumps < 2 || !(isTrial || _curve.IsKnown))
            {
                return false;
            }

            double shutoffM = isTrial ? _leastShutoffM : Numeric.Max(_leastShutoffM, NominalShutoffM);
            double droopM = Numeric.Max(LoadM(point, shutoffM), 0) / ((point.Pumps - 1) * (point.Pumps - 1));
            double ratedDroopM = _curve.IsKnown ? _curve.RatedDroopM : 0.2 * shutoffM;
            double speedPct = 100 * Numeric.Sqrt((point.DischargeM - point.SuctionM + droopM) / shutoffM);
            return droopM <= 0.7 * ratedDroopM && speedPct <= topPct;
        }

        /// <summary>
        /// The load that the point implies for a shut-off head. It is negative where that head is too low.
        /// </summary>
        public static double LoadM(OperatingPoint point, double shutoffM) =>
            (DischargeM(point, shutoffM, 0) - point.DischargeM) * SquaredPumps(point);

        /// <summary>The most that the pumps can give at this speed, which is at no flow.</summary>
        public double ShutoffDischargeM(OperatingPoint point) => DischargeM(point, _largestShutoffM, 0);

        /// <summary>The discharge pressure if the flow is the least that was seen.</summary>
        public double HighestDischargeM(OperatingPoint point) => DischargeM(point, _largestShutoffM, LeastLoadM);

        /// <summary>
        /// The speed at which <see cref="HighestDischargeM"/> reaches the pressure. It is never less than the speed
        /// that holds the setpoint at the rated flow, so that the ceiling cannot take away the pumps' design duty.
        /// </summary>
        public double CeilingPct(OperatingPoint point, double highestM, double setpointM)
        {
            double ceilingPct = SpeedPct(point, highestM, _largestShutoffM, LeastLoadM);
            if (!_curve.IsKnown)
            {
                return ceilingPct;
            }

            double dutyM = setpointM + _curve.RatedDroopM - point.SuctionM;
            return Numeric.Max(ceilingPct, 100 * Numeric.Sqrt(dutyM / Numeric.Max(_leastShutoffM, NominalShutoffM)));
        }

        private double LeastLoadM => double.IsNaN(_leastLoadM) ? 0 : _leastLoadM;

        private static double SquaredPumps(OperatingPoint point) => point.Pumps > 1 ? point.Pumps * point.Pumps : 1;

        private static double ShutoffAtNoFlowM(OperatingPoint point) =>
            (point.DischargeM - point.SuctionM) * 10_000 / (point.OutputPct * point.OutputPct);

        private static double DischargeM(OperatingPoint point, double shutoffM, double loadM) =>
            point.SuctionM + (shutoffM * point.OutputPct * point.OutputPct / 10_000) - (loadM / SquaredPumps(point));

        private static double SpeedPct(OperatingPoint point, double dischargeM, double shutoffM, double loadM) =>
            100 * Numeric.Sqrt((dischargeM - point.SuctionM + (loadM / SquaredPumps(point))) / shutoffM);
    }
}
