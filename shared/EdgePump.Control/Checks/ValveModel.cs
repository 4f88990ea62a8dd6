namespace EdgePump.Control
{
    /// <summary>
    /// The opening that a valve needs: u = w0 + w1 ln q + w2 (D - D0) + w3 (ln q)^2, for the flow q and the discharge D
    /// relative to the first steady point. That is linear for an equal-percentage valve, which is the prior. Without a
    /// flow meter q counts as 1. It is much less exact than a pump curve, and starts anew at each boot.
    /// </summary>
    internal sealed class ValveModel : SupplyModel
    {
        // The loss falls to a half with 5 % more opening, and is 30 m.
        /// <summary>A valve hardly moves the pressure once it is this far open.</summary>
        public const double AuthorityPct = 60;

        private const double TypicalPctPerLogFlow = 14.5;
        private const double TypicalOpeningPct = 35;
        private const double TypicalPctPerM = 0.24;
        private const double LeastRelativeFlow = 0.02;
        private const double LargestShiftM = 400;

        private readonly CurveFit _fit = new();
        private double _referenceM3h = double.NaN;
        private double _referenceM = double.NaN;
        private double _learnedLogFlow;
        private double _unmeteredShiftM;
        private double _shiftM;

        public override bool IsKnown => !double.IsNaN(_referenceM);

        private double PctPerM => Numeric.Clamp(_fit.Weight(2), 0.15, 1);

        public void Forget() => _referenceM = double.NaN;

        public override void Start(OperatingPoint point)
        {
            _referenceM = point.DischargeM - point.SuctionM;
            _referenceM3h = double.IsNaN(point.FlowM3h) ? double.NaN : Numeric.Max(point.FlowM3h, 0.001);
            _learnedLogFlow = 0;
            _unmeteredShiftM = 0;
            _shiftM = 0;
            _fit.SetPrior(0, point.OutputPct, 0.2);
            double pctPerLogFlow = TypicalPctPerLogFlow * Numeric.Max(point.OutputPct / TypicalOpeningPct, 1);
            _fit.SetPrior(1, pctPerLogFlow, 0.4 * pctPerLogFlow);
            _fit.SetPrior(2, TypicalPctPerM, 0.4);
            _fit.SetPrior(3, 0, 0.2 * pctPerLogFlow);
        }

        public override double DischargeM(OperatingPoint point) =>
            NominalM(point) + ((point.OutputPct - NominalPct(point)) / PctPerM);

        public override double OutputPct(OperatingPoint point, double dischargeM) =>
            NominalPct(point) + ((dischargeM - NominalM(point)) * PctPerM);

        public override double GainMPerPct(OperatingPoint point) => 1 / PctPerM;

        public override double DeviationM(OperatingPoint point)
        {
            double logFlow = LogFlow(point);
            double riseM = double.IsNaN(point.DischargeM) ? 0 : point.DischargeM - NominalM(point);
            return _fit.DeviationAt(1, logFlow, riseM, logFlow * logFlow) / PctPerM;
        }

        // A pressure above the prediction means that less opening is needed than the curve says.
        public override void Learn(OperatingPoint point, double residualM, double noiseM)
        {
            _fit.Learn(-residualM * PctPerM, 3 * noiseM * PctPerM);
            _learnedLogFlow = LogFlow(point);
            _unmeteredShiftM = 0;
        }

        public override void Shift(OperatingPoint point, double byM)
        {
            if (double.IsNaN(point.FlowM3h))
            {
                _unmeteredShiftM = Numeric.Clamp(_unmeteredShiftM + byM, -LargestShiftM, LargestShiftM);
            }
            else
            {
                _shiftM = Numeric.Clamp(_shiftM + byM, -LargestShiftM, LargestShiftM);
            }
        }

        private double NominalM(OperatingPoint point) =>
            _referenceM + point.SuctionM + _shiftM + (double.IsNaN(point.FlowM3h) ? _unmeteredShiftM : 0);

        private double NominalPct(OperatingPoint point)
        {
            double logFlow = LogFlow(point);
            return _fit.Weight(0) + ((_fit.Weight(1) + (_fit.Weight(3) * logFlow)) * logFlow);
        }

        // A lost meter leaves the last flow that was learned from in force.
        private double LogFlow(OperatingPoint point) => double.IsNaN(point.FlowM3h + _referenceM3h)
            ? _learnedLogFlow
            : Numeric.Log(Numeric.Max(point.FlowM3h / _referenceM3h, LeastRelativeFlow));
    }
}
