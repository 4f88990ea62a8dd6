using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// The head loss from the station to the far end, as control uses it: to estimate the discharge setpoint when there
    /// is no end pressure, and as feed-forward in cascade mode. It holds the commissioned curve and the learned one,
    /// and filters the flow that they are given. The estimate prefers the learned curve, because it needs the whole
    /// drop to be right. The feed-forward prefers the commissioned one; it uses only the slope, and the end loop
    /// corrects the rest.
    /// </summary>
    public sealed class HeadLoss
    {
        private const double SteadyFlowFraction = 0.02;

        private readonly HeadLossCurve _commissioned = new();
        private readonly Cadence _learning = new();
        private Settings _settings;
        private double _filteredFlowM3h = double.NaN;
        private double _lastFeedforwardFlowM3h = double.NaN;
        private double _trimM;
        private double _trimLeftS;

        internal HeadLoss(Settings settings)
        {
            _settings = settings;
            Learner = new HeadLossLearner(_commissioned);
            Configure(settings);
        }

        public HeadLossLearner Learner { get; }

        internal HeadLossCurve Commissioned => _commissioned;

        /// <summary>The friction loss that is being fed forward.</summary>
        public double FeedforwardM { get; private set; }

        internal bool CanEstimate =>
            !double.IsNaN(_filteredFlowM3h) && (Learner.Curve.IsKnown || _commissioned.IsKnown);

        /// <summary>
        /// What to add to the end setpoint to get the discharge setpoint. Needs <see cref="CanEstimate"/>.
        /// </summary>
        internal double EstimateM
        {
            get
            {
                double bandM = _settings.Number(ParameterId.HeadlossTrimBandM);
                HeadLossCurve curve = Learner.Curve.IsKnown ? Learner.Curve : _commissioned;
                double trimM = _trimLeftS > 0 ? Numeric.Clamp(_trimM, -bandM, bandM) : 0;
                return curve.DropM(_filteredFlowM3h) + trimM;
            }
        }

        internal void Configure(Settings settings)
        {
            _commissioned.StaticM = settings.Number(ParameterId.HeadlossStaticM);
            _commissioned.LossM = settings.Number(ParameterId.HeadlossLossM);
            _commissioned.ReferenceFlowM3h = settings.Number(ParameterId.HeadlossFlowM3h);
            _commissioned.Exponent = settings.Number(ParameterId.HeadlossExponent);
            _commissioned.IsKnown = _commissioned.LossM > 0;

            // A technician's new curve, or another sensor, outdates what was learned.
            if (
                !settings.Flag(ParameterId.HeadlossLearn)
                || settings.Differs(_settings, ParameterId.EndSource)
                || settings.AnyDiffers(
                    _settings, first: ParameterId.HeadlossStaticM, last: ParameterId.HeadlossExponent)
                || settings.Differs(_settings, ParameterId.FlowRangeM3h)
                || settings.Differs(_settings, ParameterId.EndElevationM)
                || settings.Differs(_settings, ParameterId.DischargeElevationM))
            {
                Learner.Forget();
            }

            _settings = settings;
        }

        /// <summary>
        /// Takes the companion's correction to the estimate. It expires, so a companion that goes away leaves none.
        /// </summary>
        internal void Trim(double offsetM, double forS)
        {
            _trimM = offsetM;
            _trimLeftS = forS;
        }

        internal void AdvanceTimers(double elapsedS) => _trimLeftS = _trimLeftS > elapsedS ? _trimLeftS - elapsedS : 0;

        /// <param name="isSteady">
        /// True when the station is delivering and nothing of its own disturbs the pressures.
        /// </param>
        internal void Observe(ProcessValues values, bool isSteady, double dtS)
        {
            FilterFlow(values.FlowM3h, dtS);
            bool isSampleDue = _learning.Step(HeadLossLearner.PeriodS, dtS) > 0;
            if (isSampleDue && isSteady && _settings.Flag(ParameterId.HeadlossLearn))
            {
                double dropM = values.DischargeM - values.EndM;
                double rangeM3h = _settings.Number(ParameterId.FlowRangeM3h);
                if (!double.IsNaN(dropM + _filteredFlowM3h)
                    && Numeric.Abs(values.FlowM3h - _filteredFlowM3h) <= SteadyFlowFraction * rangeM3h)
                {
                    Learner.Add(_filteredFlowM3h, dropM, rangeM3h);
                }
            }
        }

        /// <summary>
        /// How much the loss has grown since the last call. Both flows go through one curve, so a new curve is no bump.
        /// </summary>
        internal double TakeFeedforwardM()
        {
            HeadLossCurve curve = _commissioned.IsKnown ? _commissioned : Learner.Curve;
            bool hasCurve = _commissioned.IsKnown || Learner.KnowsSlope;
            if (!hasCurve || double.IsNaN(_filteredFlowM3h) || !_settings.Flag(ParameterId.HeadlossFeedforward))
            {
                StopFeedforward();
                return 0;
            }

            double dropM = curve.DropM(_filteredFlowM3h);
            double growthM = double.IsNaN(_lastFeedforwardFlowM3h) ? 0 : dropM - curve.DropM(_lastFeedforwardFlowM3h);
            _lastFeedforwardFlowM3h = _filteredFlowM3h;
            FeedforwardM = dropM - curve.StaticM;
            return growthM;
        }

        internal void StopFeedforward()
        {
            _lastFeedforwardFlowM3h = double.NaN;
            FeedforwardM = 0;
        }

        /// <summary>A first-order lag, which starts afresh after a missing flow.</summary>
        private void FilterFlow(double flowM3h, double dtS)
        {
            if (double.IsNaN(flowM3h) || double.IsNaN(_filteredFlowM3h))
            {
                _filteredFlowM3h = flowM3h;
                return;
            }

            double timeConstantS = _settings.Number(ParameterId.HeadlossFilterS);
            _filteredFlowM3h += (flowM3h - _filteredFlowM3h) * dtS / (dtS + timeConstantS);
        }
    }
}
