using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Decides when one more pump, or one fewer, should run. A pump starts on flow or on a lack of pressure. It stops
    /// when the flow and the curve say that the others will do, unless they have lately proved too few at this demand.
    /// </summary>
    internal sealed class StagingRule
    {
        private const double SpeedMarginPct = 2;
        private const double ProvenFlowShare = 0.85;
        private const double ProvenSpeedShare = 0.97;
        private const double ProvenHeadMarginM = 3;
        private const double ProofLifeS = 6 * 3600;

        // A pump that is needed again this soon was stopped in error. The next stop then waits, twice as long each
        // time.
        private const double TooSoonS = 600;
        private const double FirstWaitS = 1200;
        private const double LongestWaitS = 4 * 3600;

        // Without a meter or a sure curve, a stop is tried after this long with the same pumps.
        private const double TrialAfterS = 900;
        private const double FlowDoubtS = 60;

        private readonly OnDelay _more = new();
        private readonly OnDelay _fewer = new();
        private readonly OperatingPoint _point = new();
        private readonly PumpCurve _curve;
        private readonly SensorCheck _check;

        // By the number running: where one pump fewer proved too few. The demand is a flow, or without one n^2 / H.
        private readonly double[] _provenDemand = new double[ProcessValues.MaxPumps + 1];
        private readonly double[] _provenAtS = new double[ProcessValues.MaxPumps + 1];
        private readonly double[] _provenHeadM = new double[ProcessValues.MaxPumps + 1];
        private bool _provedOnFlow;
        private double _nowS;
        private double _changedAtS;
        private double _stoppedAtS = -TooSoonS;
        private double _stoppedAtDemand;
        private int _stoppedFrom;
        private int _waitingAt;
        private double _waitS;

        public StagingRule(PumpCurve curve, SensorCheck check)
        {
            _curve = curve;
            _check = check;
        }

        /// <summary>The speed is at its top and the pressure still too low.</summary>
        public bool IsShort { get; set; }

        /// <summary>The speed is at its bottom and the pressure still too high.</summary>
        public bool IsSurplus { get; set; }

        /// <summary>The discharge pressure that the pumps which stay must give.</summary>
        public double TargetM { get; set; }

        /// <summary>The speed that they may use for it.</summary>
        public double TopPct { get; set; }

        public double OutputPct { get; set; }

        /// <summary>
        /// +1, -1 or 0. While the main fills its flow says nothing of demand, so only a lack of pressure counts.
        /// </summary>
        public int Step(Settings settings, ProcessValues values, int running, bool isFilling, double dtS)
        {
            _nowS += dtS;
            // With no flow and no suction reading, another pump might only run dry too.
            bool mayBeDry = settings.Has(Signal.Suction) && double.IsNaN(values.SuctionM) && _check.Cross.HasNoFlow;
            bool mayAdd = running < ProcessValues.MaxPumps && !(mayBeDry && running > 0);
            bool isFlowNew = _check.DoubtsSupply && _check.Cross.Supply.OutS < FlowDoubtS;
            bool flowAsksMore = mayAdd && !double.IsNaN(values.FlowM3h) && !isFilling && !IsSurplus && !isFlowNew
                && values.FlowM3h >= Threshold(settings, running + 1, true);
            bool asksFewer = running > 1 && !isFilling && !IsShort && MayStop(settings, values, running);

            double delayS = settings.Number(ParameterId.StagingDelayS);
            bool more = _more.Step(mayAdd && (IsShort || flowAsksMore), delayS, dtS);
            bool fewer = _fewer.Step(asksFewer, delayS, dtS);
            if (more)
            {
                return 1;
            }

            return fewer ? -1 : 0;
        }

        /// <summary>
        /// Call it when a pump is started or stopped on this rule's word, with the number that ran before.
        /// </summary>
        public void NoteChange(ProcessValues values, int running, int change, bool isFilling)
        {
            _changedAtS = _nowS;
            if (change < 0)
            {
                _stoppedAtS = _nowS;
                _stoppedFrom = running;
                _stoppedAtDemand = Demand(values);
                return;
            }

            bool isTooSoon = _stoppedFrom == running + 1 && _nowS - _stoppedAtS < TooSoonS;
            _waitS = isTooSoon ? Numeric.Clamp(2 * _waitS, FirstWaitS, LongestWaitS) : 0;
            _waitingAt = running + 1;
            _provedOnFlow = !double.IsNaN(values.FlowM3h);
            double demand = _provedOnFlow ? values.FlowM3h : _stoppedAtDemand;
            bool isProof = IsShort && !isFilling && !_check.DoubtsSupply && (_provedOnFlow || isTooSoon);
            _provenDemand[running + 1] = isProof ? demand : 0;
            _provenAtS[running + 1] = _nowS;
            _provenHeadM[running + 1] = TargetM;
        }

        public void Restart()
        {
            _more.Reset();
            _fewer.Reset();
        }

        private bool MayStop(Settings settings, ProcessValues values, int running)
        {
            // A far end that is short of its least pressure needs every pump, whatever else may be reading false.
            double endM = _check.MeasuredEndM;
            bool endIsShort =
                _check.Cross.Main.IsOut
                && !double.IsNaN(endM)
                && endM < settings.Number(ParameterId.EndMinM)
                && double.IsNaN(values.FlowM3h);
            bool isWaiting = running == _waitingAt && _nowS - _changedAtS < _waitS && !HasDemandHalved(values);
            if (endIsShort || isWaiting)
            {
                return false;
            }

            if (IsSurplus && !_check.DoubtsSupply && !_check.Cross.Main.IsOut)
            {
                return true;
            }

            if (IsProvenTooFew(values, running))
            {
                return false;
            }

            if (double.IsNaN(values.FlowM3h))
            {
                return OutputPct <= settings.Number(ParameterId.StagingStopSpeedPct)
                    || SpeedSaysFewer(settings, values, running);
            }

            bool flowSaysFewer =
                values.FlowM3h <= Threshold(settings, running, false) && CurveAllowsFewer(values, running);
            return flowSaysFewer && (!_check.DoubtsSupply || SpeedSaysFewer(settings, values, running));
        }

        private bool HasDemandHalved(ProcessValues values) =>
            _provedOnFlow
            && !double.IsNaN(values.FlowM3h)
            && !_check.DoubtsSupply
            && values.FlowM3h < _stoppedAtDemand / 2;

        private bool IsProvenTooFew(ProcessValues values, int running)
        {
            bool hasFlow = !double.IsNaN(values.FlowM3h);
            return _provenDemand[running] > 0 && hasFlow == _provedOnFlow && _nowS - _provenAtS[running] < ProofLifeS
                && TargetM > _provenHeadM[running] - ProvenHeadMarginM
                && Demand(values) >= (hasFlow ? ProvenFlowShare : ProvenSpeedShare) * _provenDemand[running];
        }

        private double Demand(ProcessValues values) => double.IsNaN(values.FlowM3h)
            ? OutputPct * OutputPct / Numeric.Max(TargetM - _check.Cross.Now.SuctionM, 1)
            : values.FlowM3h;

        // The curve as it was learned, where there is one; the data sheet may be far from the truth.
        private bool CurveAllowsFewer(ProcessValues values, int running)
        {
            CrossCheck cross = _check.Cross;
            double limitPct = TopPct - SpeedMarginPct;
            if (cross.Model == cross.Metered && (_curve.IsKnown || double.IsNaN(values.DischargeM)))
            {
                _point.CopyFrom(cross.Now);
                _point.Pumps = running - 1;
                return cross.Metered.OutputPct(_point, TargetM) <= limitPct;
            }

            return !_curve.IsKnown
                || _curve.SpeedPct(_curve.HeadM(TargetM, values), values.FlowM3h / (running - 1)) <= limitPct;
        }

        private bool SpeedSaysFewer(Settings settings, ProcessValues values, int running)
        {
            if (!settings.VariesSpeed || !_check.Situation.IsSettled)
            {
                return false;
            }

            UnmeteredPumpModel pumps = _check.Cross.Unmetered;
            _point.CopyFrom(_check.Cross.Now);
            _point.Pumps = running;
            if (double.IsNaN(values.DischargeM) && !(_check.CanFollowDemand && pumps.IsKnown))
            {
                return false;
            }

            _point.DischargeM = double.IsNaN(values.DischargeM) ? pumps.DischargeM(_point) : values.DischargeM;
            bool isCapped = _check.Cross.Model == pumps && _curve.IsKnown;
            double topPct = isCapped ? Numeric.Min(TopPct, _check.Bounds.CeilingPct) : TopPct;
            return pumps.CanSparePump(_point, _nowS - _changedAtS >= TrialAfterS, topPct - SpeedMarginPct);
        }

        private static double Threshold(Settings settings, int pump, bool toStart) =>
            settings.Number((toStart ? ParameterId.StagingStart2M3h : ParameterId.StagingStop2M3h) + (2 * (pump - 2)));
    }
}
