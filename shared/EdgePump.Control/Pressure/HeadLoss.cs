using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// What the station knows of the head lost on the way to the far end: as commissioned, and as learned.
    /// </summary>
    public sealed class HeadLoss
    {
        private const double SteadyFlowFraction = 0.02;

        private readonly HeadLossCurve _commissioned = new();
        private readonly Cadence _learning = new();
        private Settings _settings;
        private double _flowM3h = double.NaN;
        private double _fedFlowM3h = double.NaN;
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

        internal bool CanEstimate => !double.IsNaN(_flowM3h) && (Learner.Curve.IsKnown || _commissioned.IsKnown);

        /// <summary>
        /// What to add to the end setpoint to get the discharge setpoint. Needs <see cref="CanEstimate"/>.
        /// </summary>
        internal double EstimateM
        {
            get
            {
                double bandM = _settings.Number(ParameterId.HeadlossTrimBandM);
                return (Learner.Curve.IsKnown ? Learner.Curve : _commissioned).DropM(_flowM3h)
                    + (_trimLeftS > 0 ? Numeric.Clamp(_trimM, -bandM, bandM) : 0);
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
                || settings.AnyDiffers(_settings, ParameterId.HeadlossStaticM, ParameterId.HeadlossExponent)
                || settings.Differs(_settings, ParameterId.FlowRangeM3h)
                || settings.Differs(_settings, ParameterId.EndElevationM)
                || settings.Differs(_settings, ParameterId.DischargeElevationM))
            {
                Learner.Forget();
            }

            _settings = settings;
        }

        internal void Trim(double offsetM, double forS)
        {
            _trimM = offsetM;
            _trimLeftS = forS;
        }

        internal void Age(double elapsedS) => _trimLeftS = _trimLeftS > elapsedS ? _trimLeftS - elapsedS : 0;

        /// <param name="isSteady">
        /// True when the station is delivering and nothing of its own disturbs the pressures.
        /// </param>
        internal void Observe(ProcessValues values, bool isSteady, double dtS)
        {
            _flowM3h = double.IsNaN(values.FlowM3h + _flowM3h)
                ? values.FlowM3h
                : _flowM3h
                    + ((values.FlowM3h - _flowM3h) * dtS / (dtS + _settings.Number(ParameterId.HeadlossFilterS)));

            if (
                _learning.Step(HeadLossLearner.PeriodS, dtS) > 0
                && isSteady
                && _settings.Flag(ParameterId.HeadlossLearn))
            {
                double dropM = values.DischargeM - values.EndM;
                double rangeM3h = _settings.Number(ParameterId.FlowRangeM3h);
                if (
                    !double.IsNaN(dropM + _flowM3h)
                    && Numeric.Abs(values.FlowM3h - _flowM3h) <= SteadyFlowFraction * rangeM3h)
                {
                    Learner.Add(_flowM3h, dropM, rangeM3h);
                }
            }
        }

        /// <summary>
        /// How much the loss has grown since the last call. Both flows go through one curve, so a new curve is no bump.
        /// </summary>
        internal double TakeFeedforwardM()
        {
            HeadLossCurve? curve = _commissioned.IsKnown ? _commissioned : Learner.KnowsSlope ? Learner.Curve : null;
            if (curve == null || double.IsNaN(_flowM3h) || !_settings.Flag(ParameterId.HeadlossFeedforward))
            {
                StopFeedforward();
                return 0;
            }

            double dropM = curve.DropM(_flowM3h);
            double growthM = double.IsNaN(_fedFlowM3h) ? 0 : dropM - curve.DropM(_fedFlowM3h);
            _fedFlowM3h = _flowM3h;
            FeedforwardM = dropM - curve.StaticM;
            return growthM;
        }

        internal void StopFeedforward()
        {
            _fedFlowM3h = double.NaN;
            FeedforwardM = 0;
        }
    }
}
