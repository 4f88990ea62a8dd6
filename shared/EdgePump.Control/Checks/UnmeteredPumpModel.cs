namespace EdgePump.Control
{
    /// <summary>A model of the pumps for a station without a flow reading.</summary>
    /// <remarks>
    /// M pumps at relative speed n, with shut-off head K, give:
    /// <code>
    /// discharge = suction + K n^2 - L / M^2
    /// </code>
    /// The load L is the head that one pump alone would lose at the station's flow, so it grows with the square of that
    /// flow. It is estimated from the discharge reading, through <see cref="Shift"/>. K cannot be measured, so it is
    /// kept as an interval. The prediction uses the lowest K that fits all that was seen. The output's ceiling uses the
    /// highest K that the curve's tolerance allows, with the lowest load that was seen.
    /// </remarks>
    internal sealed class UnmeteredPumpModel : SupplyModel
    {
        private const double CurveTolerance = 0.15;

        // Droop is the share of the shut-off head that is lost to the flow. Without a curve, the first point may
        // already have this much.
        private const double UnknownDroop = 0.3;
        private const double MaxDroop = 0.6;

        private const double TypicalRatedDroop = 0.2;

        // A pump can be spared if the others would then have at most this share of their rated droop.
        private const double SpareDroopShare = 0.7;

        // Below this speed an operating point says nothing about the shut-off head.
        private const double MinSpeedPct = 10;

        private readonly PumpCurve _curve;
        private double _minShutoffM;
        private double _maxShutoffM;
        private double _loadM;
        private double _minLoadM = double.NaN;

        public UnmeteredPumpModel(PumpCurve curve) => _curve = curve;

        public override bool IsKnown => _minShutoffM > 0;

        /// <summary>The shut-off head that the first curve had. It does not change with what is learned.</summary>
        public double NominalShutoffM { get; private set; }

        public void Forget()
        {
            NominalShutoffM = _curve.IsKnown ? _curve.ShutoffHeadM : 0;
            _minShutoffM = (1 - CurveTolerance) * NominalShutoffM;
            _maxShutoffM = (1 + CurveTolerance) * NominalShutoffM;
            _loadM = 0;
            _minLoadM = double.NaN;
        }

        public override void Start(OperatingPoint point)
        {
            if (point.OutputPct >= MinSpeedPct && point.DischargeM - point.SuctionM >= 1)
            {
                NominalShutoffM = ShutoffAtNoFlowM(point);
                _minShutoffM = NominalShutoffM;
                _maxShutoffM = (1 + UnknownDroop) * NominalShutoffM;
            }
        }

        public override double DischargeM(OperatingPoint point) => DischargeM(point, _minShutoffM, _loadM);

        public override double OutputPct(OperatingPoint point, double dischargeM) =>
            SpeedPct(point, dischargeM, _minShutoffM, _loadM);

        public override double GainMPerPct(OperatingPoint point) => 2 * _minShutoffM * point.OutputPct / 10_000;

        public override double StdDevM(OperatingPoint point) => 0;

        /// <summary>
        /// Narrows the interval of the shut-off head, and notes the lowest load. It needs no residual.
        /// </summary>
        public override void Learn(OperatingPoint point, double residualM, double noiseM)
        {
            if (point.OutputPct < MinSpeedPct)
            {
                return;
            }

            double shutoffM = ShutoffAtNoFlowM(point);
            if (!_curve.IsKnown)
            {
                _maxShutoffM = Numeric.Max(_maxShutoffM, shutoffM);
            }

            _minShutoffM = Numeric.Clamp(shutoffM, _minShutoffM, _maxShutoffM);
            double loadM = Numeric.Max(LoadM(point, _maxShutoffM), 0);
            _minLoadM = double.IsNaN(_minLoadM) ? loadM : Numeric.Min(_minLoadM, loadM);
        }

        public override void Shift(OperatingPoint point, double byM)
        {
            double squared = SquaredPumps(point);
            _loadM = Numeric.Clamp(_loadM - (byM * squared), 0, MaxDroop * _minShutoffM * squared);
        }

        /// <summary>The speed that gives the pressure if the flow is still what it was at an earlier point.</summary>
        public double OutputAtLoadOf(OperatingPoint earlier, OperatingPoint point, double dischargeM) =>
            SpeedPct(point, dischargeM, _minShutoffM, Numeric.Max(LoadM(earlier, _minShutoffM), 0));

        /// <summary>The same for the strongest pumps that the curve allows, which need the least speed.</summary>
        public double MinOutputAtLoadOf(OperatingPoint earlier, OperatingPoint point, double dischargeM) =>
            SpeedPct(point, dischargeM, _maxShutoffM, Numeric.Max(LoadM(earlier, _maxShutoffM), 0));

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

            double shutoffM = isTrial ? _minShutoffM : Numeric.Max(_minShutoffM, NominalShutoffM);
            double droopM = Numeric.Max(LoadM(point, shutoffM), 0) / ((point.Pumps - 1) * (point.Pumps - 1));
            double ratedDroopM = _curve.IsKnown ? _curve.RatedDroopM : TypicalRatedDroop * shutoffM;
            double speedPct = 100 * Numeric.Sqrt((point.DischargeM - point.SuctionM + droopM) / shutoffM);
            return droopM <= SpareDroopShare * ratedDroopM && speedPct <= topPct;
        }

        /// <summary>
        /// The load that the point implies for a shut-off head. It is negative where that head is too low.
        /// </summary>
        public static double LoadM(OperatingPoint point, double shutoffM) =>
            (DischargeM(point, shutoffM, 0) - point.DischargeM) * SquaredPumps(point);

        /// <summary>The most that the pumps can give at this speed, which is at no flow.</summary>
        public double ShutoffDischargeM(OperatingPoint point) => DischargeM(point, _maxShutoffM, 0);

        /// <summary>The discharge pressure if the flow is the least that was seen.</summary>
        public double HighestDischargeM(OperatingPoint point) => DischargeM(point, _maxShutoffM, MinLoadM);

        /// <summary>
        /// The speed at which <see cref="HighestDischargeM"/> reaches the pressure. It is never less than the speed
        /// that holds the setpoint at the rated flow, so that the ceiling cannot take away the pumps' design duty.
        /// </summary>
        public double CeilingPct(OperatingPoint point, double highestM, double setpointM)
        {
            double ceilingPct = SpeedPct(point, highestM, _maxShutoffM, MinLoadM);
            if (!_curve.IsKnown)
            {
                return ceilingPct;
            }

            double dutyM = setpointM + _curve.RatedDroopM - point.SuctionM;
            return Numeric.Max(ceilingPct, 100 * Numeric.Sqrt(dutyM / Numeric.Max(_minShutoffM, NominalShutoffM)));
        }

        private double MinLoadM => double.IsNaN(_minLoadM) ? 0 : _minLoadM;

        private static double SquaredPumps(OperatingPoint point) => point.Pumps > 1 ? point.Pumps * point.Pumps : 1;

        private static double ShutoffAtNoFlowM(OperatingPoint point) =>
            (point.DischargeM - point.SuctionM) * 10_000 / (point.OutputPct * point.OutputPct);

        private static double DischargeM(OperatingPoint point, double shutoffM, double loadM) =>
            point.SuctionM + (shutoffM * point.OutputPct * point.OutputPct / 10_000) - (loadM / SquaredPumps(point));

        private static double SpeedPct(OperatingPoint point, double dischargeM, double shutoffM, double loadM) =>
            100 * Numeric.Sqrt((dischargeM - point.SuctionM + (loadM / SquaredPumps(point))) / shutoffM);
    }
}
