using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Predicts the pressure drop along the main, discharge less end pressure, with its standard deviation.
    /// </summary>
    /// <remarks>
    /// The weights w are learned by <see cref="RecursiveLeastSquares"/>. The terms depend on what tells the flow:
    /// <code>
    /// a flow meter   drop = commissioned curve + w0 + w1 q + w2 q^2 + w3 q^3    q = flow / reference flow
    /// the pumps      drop = w0 + w1 l + w2 (M n)^2                              l = load / shut-off head
    /// a valve        drop = w0 + w1 u + w2 u^2                                  u = opening - first opening
    /// </code>
    /// M pumps run at relative speed n, and their load, which grows with the square of the flow, is that of
    /// <see cref="UnmeteredPumpModel"/>. The term in M n takes up the error of the shut-off head. A slow offset follows
    /// the ageing of the pipes. <see cref="HeadLossLearner"/>, which control uses, remembers more of the curve's shape
    /// but has no measure of its uncertainty.
    /// </remarks>
    internal sealed class PipelineModel
    {
        // The smallest friction loss at the reference flow that a first curve assumes.
        private const double TypicalLossM = 8;

        private const double StaticHeadTolerance = 0.15;

        private readonly RecursiveLeastSquares _fit = new();
        private readonly HeadLossCurve _commissioned;
        private readonly UnmeteredPumpModel _pumps;
        private bool _isMetered;
        private bool _isValve;
        private bool _isPilot;
        private bool _isKnown;
        private double _referenceM3h = 1;
        private double _referencePct;
        private double _shiftM;
        private double _minDropM = double.NaN;

        public PipelineModel(HeadLossCurve commissioned, UnmeteredPumpModel pumps)
        {
            _commissioned = commissioned;
            _pumps = pumps;
        }

        public bool IsKnown => _isKnown;

        /// <summary>How many samples have been learned.</summary>
        public int Samples => _fit.Samples;

        /// <summary>The standard deviation of the last <see cref="DropM"/>.</summary>
        public double StdDevM { get; private set; }

        /// <summary>
        /// The smallest possible drop: the static head less its tolerance, or any smaller drop that was seen. NaN when
        /// the static head is unknown.
        /// </summary>
        public double MinDropM
        {
            get
            {
                if (!_commissioned.IsKnown || double.IsNaN(_minDropM))
                {
                    return double.NaN;
                }

                double staticM = _commissioned.StaticM;
                return Numeric.Min(staticM - (StaticHeadTolerance * Numeric.Abs(staticM)), _minDropM);
            }
        }

        /// <summary>
        /// Discards what was learned. The prior is then the commissioned curve, if there is one and a flow meter.
        /// </summary>
        public void Forget(Settings settings)
        {
            _isMetered = settings.Has(Signal.Flow);
            _isValve = settings.Mode == ControlMode.Valve;
            _isPilot = _isValve && settings.HasPilot;
            _isKnown = _isMetered && _commissioned.IsKnown;
            _referenceM3h = _isKnown
                ? _commissioned.ReferenceFlowM3h
                : settings.Number(ParameterId.FlowRangeM3h) * 2 / 3;
            _shiftM = 0;
            _minDropM = double.NaN;
            _fit.SetPrior(0, 0, 1.5 + (0.1 * Numeric.Abs(_commissioned.StaticM)));
            _fit.SetPrior(1, 0, 0.15 * _commissioned.LossM);
            _fit.SetPrior(2, 0, 0.25 * _commissioned.LossM);
            _fit.SetPrior(3, 0, 0.15 * _commissioned.LossM);
        }

        /// <summary>True when the point has the flow, or the running pumps, that a prediction needs.</summary>
        /// <remarks>A stem's opening shows the demand, but a pilot's setting does not.</remarks>
        public bool Covers(OperatingPoint point) => _isMetered
            ? !double.IsNaN(point.FlowM3h)
            : !double.IsNaN(point.DischargeM) && !_isPilot && (_isValve || (_pumps.IsKnown && point.Pumps > 0));

        /// <summary>
        /// Makes a first curve through the point, on which up to half of the drop is taken for friction.
        /// </summary>
        public void Start(OperatingPoint point)
        {
            double dropM = point.DischargeM - point.EndM;
            double flow = RelativeFlow(point);
            double frictionTerm = _isMetered ? flow * flow : RelativeLoad(point) + 0.1;
            double lossM = Numeric.Clamp(dropM / 2 / Numeric.Max(frictionTerm, 0.05), TypicalLossM, 100);
            _fit.SetPrior(0, dropM, 100);
            if (_isMetered)
            {
                _fit.SetPrior(1, 0, 0.3 * lossM);
                _fit.SetPrior(2, lossM, lossM);
                _fit.SetPrior(3, 0, 0.7 * lossM);
            }
            else if (_isValve)
            {
                // The flow grows by about 7 % with each percent of opening, and the friction twice as fast.
                double slopeM = 0.14 * Numeric.Max(dropM / 2, 2);
                _referencePct = point.OutputPct;
                _fit.SetPrior(1, slopeM, slopeM);
                _fit.SetPrior(2, 0, 0.05 * slopeM);
                _fit.SetPrior(3, 0, 0);
            }
            else
            {
                _fit.SetPrior(1, lossM / 2, lossM / 2);
                _fit.SetPrior(2, 0, 0.1 * lossM);
                _fit.SetPrior(3, 0, 0);
            }

            _isKnown = true;
        }

        /// <summary>
        /// The predicted drop. It also selects the point for <see cref="Learn"/>. The model must be known and cover the
        /// point.
        /// </summary>
        public double DropM(OperatingPoint point)
        {
            double x1 = _isMetered ? RelativeFlow(point) : RelativeLoad(point);
            double x2 =
                _isMetered || _isValve
                    ? x1 * x1
                    : point.Pumps * point.OutputPct * point.Pumps * point.OutputPct / 10_000;
            double x3 = _isMetered ? x1 * x2 : 0;
            StdDevM = _fit.SelectPoint(1, x1, x2, x3);
            double priorM = _isMetered && _commissioned.IsKnown ? _commissioned.DropM(point.FlowM3h) : 0;
            return priorM
                + _shiftM
                + _fit.Weights[0]
                + (_fit.Weights[1] * x1)
                + (_fit.Weights[2] * x2)
                + (_fit.Weights[3] * x3);
        }

        public void Learn(OperatingPoint point, double residualM, double noiseM)
        {
            double dropM = point.DischargeM - point.EndM;
            _minDropM = double.IsNaN(_minDropM) ? dropM : Numeric.Min(_minDropM, dropM);
            _fit.Learn(residualM, noiseM);
        }

        /// <summary>Moves the offset that follows the pipes' ageing, by no more than the limit in all.</summary>
        public void Shift(double byM, double limitM) => _shiftM = Numeric.Clamp(_shiftM + byM, -limitM, limitM);

        public void Save(RecordWriter record)
        {
            // Without a meter the terms rest on the pump model, which starts anew at each boot.
            bool isKept = _isMetered && !double.IsNaN(_minDropM);
            record.Write(isKept ? 1 : 0, 1);
            if (isKept)
            {
                record.WriteNumber(_shiftM).WriteNumber(_minDropM);
                _fit.Save(record);
            }
        }

        public void Load(RecordReader record)
        {
            if (record.Read(1) != 0)
            {
                _isKnown = true;
                _shiftM = record.ReadNumber();
                _minDropM = record.ReadNumber();
                _fit.Load(record);
            }
        }

        private double RelativeFlow(OperatingPoint point) =>
            _isMetered ? Numeric.Max(point.FlowM3h, 0) / _referenceM3h : 0;

        // For a valve, the change of its opening stands in for the load.
        private double RelativeLoad(OperatingPoint point) => _isValve
            ? point.OutputPct - _referencePct
            : UnmeteredPumpModel.LoadM(point, _pumps.NominalShutoffM) / _pumps.NominalShutoffM;
    }
}
