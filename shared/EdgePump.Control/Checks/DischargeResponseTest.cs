using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Finds a stuck discharge reading. Under a working loop a still reading proves nothing: the loop may be making up
    /// for demand. So when the reading is still although the curve says that it should have moved, the loop is opened
    /// and the output is eased back. A live sensor ends that within seconds, after a few decimetres.
    /// </summary>
    internal sealed class DischargeResponseTest
    {
        private const double LeastBandM = 0.1;
        private const double StillS = 3;
        private const double SuspiciousM = 2.5;
        private const double GentleS = 8;
        private const double GentlePctS = 0.15;
        private const double FirmPctS = 0.5;
        private const double TravelPct = 6;
        private const double ProofM = 3;
        private const double LeastProofPct = 1.5;
        private const double ProofS = 6;
        private const double LongestS = 90;
        private const double RetryS = 300;
        private const double JumpLagS = 5;
        private const double EmptyM = 2;
        private const double FarShortShare = 0.6;

        // A valve has backlash.
        private const double ValveSuspiciousPct = 2;
        private const double ValveProofPct = 4.5;

        private readonly StillnessWatch _watch = new();
        private readonly OperatingPoint _rest = new();
        private readonly CrossCheck _check;
        private double _laggedM = double.NaN;
        private bool _hasJumped;
        private bool _isProven;
        private double _waitS;
        private double _elapsedS;
        private double _provenS;
        private double _startM;
        private double _startPct;
        private double _startReportedPct;
        private double _endPct;

        public DischargeResponseTest(CrossCheck check) => _check = check;

        public StillnessWatch Watch => _watch;

        /// <summary>
        /// The output is being moved. Nothing else may be concluded from the discharge reading meanwhile.
        /// </summary>
        public bool IsActive { get; private set; }

        /// <summary>
        /// The last test could not move the pressure enough for a proof, and the reading is still where it was.
        /// </summary>
        public bool IsUndecided => _waitS > 0 && _watch.StillS > LongestS;

        /// <summary>A reading that was taken for stuck has come back by itself.</summary>
        public bool HasErred { get; set; }

        /// <summary>The output to command while the test is active.</summary>
        public double OutputPct { get; private set; }

        /// <summary>The reading, with its noise averaged out.</summary>
        public double MeanM => _laggedM;

        /// <summary>The output from which the test began.</summary>
        public double StartPct => _startPct;

        /// <summary>Returns true once the reading is proved stuck.</summary>
        /// <param name="hasWitness">A backup reads the same, so no test is needed.</param>
        public bool Step(Settings settings, Situation situation, PressureControl pressure, bool hasWitness, double dtS)
        {
            OperatingPoint now = _check.Now;
            _watch.Step(now.DischargeM, LeastBandM, dtS);
            _waitS -= dtS;
            _rest.FlowM3h = double.IsNaN(_rest.FlowM3h) ? now.FlowM3h : _rest.FlowM3h;
            _isProven &= _check.Supply.IsOut;
            bool mayTest = situation.IsSettled && settings.HoldsPressure && !hasWitness && !double.IsNaN(now.DischargeM)
                && situation.State is StationState.Running or StationState.Filling or StationState.Boosting;
            if (_watch.StillS == 0)
            {
                _hasJumped = !double.IsNaN(_laggedM) && Numeric.Abs(_watch.Rest - _laggedM) > 1;
                _isProven |= IsActive;
            }

            _laggedM = Numeric.Lag(_laggedM, now.DischargeM, JumpLagS, dtS);
            if (
                _watch.StillS == 0
                || double.IsNaN(now.DischargeM)
                || hasWitness
                || situation.State == StationState.Hand)
            {
                IsActive = false;
                _rest.CopyFrom(now);
                return false;
            }

            IsActive &= mayTest;
            if (IsActive)
            {
                return Continue(settings, situation, dtS);
            }

            if (mayTest && _waitS <= 0 && _watch.StillS >= StillS && IsSuspicious(settings, situation, pressure))
            {
                Begin(pressure.Actuator);
            }

            return false;
        }

        private bool IsSuspicious(Settings settings, Situation situation, PressureControl pressure)
        {
            OperatingPoint now = _check.Now;
            double errorM = double.IsNaN(pressure.ErrorM) ? 0 : pressure.ErrorM;
            if (!_check.IsMetered && !_hasJumped && MayBeHeld(settings))
            {
                return false;
            }

            if (settings.Mode == ControlMode.Valve)
            {
                bool hasAuthority =
                    _rest.OutputPct < ValveModel.AuthorityPct
                    && !_check.HasNoFlow
                    && _check.Valve.IsKnown
                    && Numeric.Abs(_rest.OutputPct - _check.Agreed.OutputPct) < 2 * TravelPct;
                bool hasTravelled = Numeric.Abs(now.OutputPct - _rest.OutputPct) >= ValveSuspiciousPct;
                bool isExplained = _check.IsMetered && _check.Supply.IsClose && Numeric.Abs(errorM) < 1;
                return hasAuthority && ((hasTravelled && !isExplained) || (_check.Supply.IsOut && !_isProven));
            }

            if (IsExcused(settings, situation, errorM))
            {
                return false;
            }

            double movedM = ExpectedM(settings, now) - ExpectedM(settings, _rest);
            return Numeric.Abs(movedM) >= SuspiciousM || (_check.Supply.IsOut && !_isProven);
        }

        // Without a meter, a main that something else holds steady looks like a stuck reading. That is too little to
        // stop the pumps on.
        private bool MayBeHeld(Settings settings) => HasErred || settings.Flag(ParameterId.CheckSharedMain)
            || settings.Text(ParameterId.ConsensusNeighbours).Length > 0
            || (FallbackAction)settings.Whole(ParameterId.FallbackAction) == FallbackAction.Stop;

        // An empty main does not respond. Nor do pumps that are far out on their curve or deliver nothing, nor a main
        // that holds their check valves shut.
        private bool IsExcused(Settings settings, Situation situation, double errorM)
        {
            OperatingPoint now = _check.Now;
            bool isFarShort =
                now.DischargeM < FarShortShare * settings.Number(ParameterId.DischargeMinM) || now.DischargeM < errorM;
            double emptyM = isFarShort ? now.DischargeM + _check.ToleranceM + EmptyM : EmptyM;
            bool endIsEmpty = !double.IsNaN(now.EndM) && now.EndM < emptyM;
            bool hasLostFlow =
                !double.IsNaN(now.FlowM3h + _check.Agreed.FlowM3h)
                && now.FlowM3h < _check.Agreed.FlowM3h / 2
                && _check.Agreed.FlowM3h > 0.03 * settings.Number(ParameterId.FlowRangeM3h);
            bool fitsCurve = _check.IsMetered && _check.Supply.CertainS == 0;
            if ((errorM > 0 && endIsEmpty) || (isFarShort && (hasLostFlow || fitsCurve)))
            {
                return true;
            }

            bool mayBeEmpty = (isFarShort || !_hasJumped) && situation.State == StationState.Filling;
            return !_check.IsMetered && (mayBeEmpty || (errorM < -1 && !_hasJumped));
        }

        // Without a meter only the speed's share of the pressure is known.
        private double ExpectedM(Settings settings, OperatingPoint point)
        {
            if (settings.Mode == ControlMode.Valve)
            {
                return 0;
            }

            if (_check.IsMetered)
            {
                double expectedM = _check.Metered.DischargeM(point);
                return _check.HasNoFlow && !double.IsNaN(point.DischargeM)
                    ? Numeric.Max(expectedM, point.DischargeM)
                    : expectedM;
            }

            double shutoffM = _check.Unmetered.IsKnown
                ? _check.Unmetered.NominalShutoffM
                : settings.Number(ParameterId.DischargeMaxM);
            return point.SuctionM + (shutoffM * point.OutputPct * point.OutputPct / 10_000);
        }

        private void Begin(Actuator actuator)
        {
            // A loop that chases a stuck reading has commanded more than the drive has yet reached. That is taken back.
            OperatingPoint now = _check.Now;
            _startPct = actuator.Limited(now.OutputPct);
            bool goesUp = _startPct < _rest.OutputPct - 1;
            double upPct = actuator.Limited(Numeric.Max(_startPct + TravelPct, _rest.OutputPct + (TravelPct / 2)));
            double downPct = actuator.Limited(_startPct - TravelPct);
            bool hasRoomBelow = _startPct - downPct > TravelPct - 1;
            _endPct = (goesUp || !hasRoomBelow) && upPct - _startPct > (_startPct - downPct) / 2 ? upPct : downPct;
            OutputPct = _startPct;
            _startM = double.NaN;
            _elapsedS = 0;
            _provenS = 0;
            IsActive = true;
        }

        private bool Continue(Settings settings, Situation situation, double dtS)
        {
            _elapsedS += dtS;
            OutputPct = Numeric.Slew(OutputPct, _endPct, (_elapsedS < GentleS ? GentlePctS : FirmPctS) * dtS);

            // A drive or a valve that does not move proves nothing about the sensor.
            OperatingPoint now = _check.Now;
            double expectedM = ExpectedM(settings, now);
            if (double.IsNaN(_startM))
            {
                _startM = expectedM;
                _startReportedPct = situation.ReportedPct;
            }

            double travelPct = Numeric.Abs(now.OutputPct - _startPct);
            double reportedPct = situation.ReportedPct - _startReportedPct;
            bool follows = double.IsNaN(reportedPct) || Numeric.Abs(reportedPct) > travelPct / 2;

            // Where the flow takes up most of a change of speed, the curve is not sure enough of what is left.
            double leastM = Numeric.Max(
                ProofM,
                _check.Model.IsKnown ? travelPct * _check.Model.GainMPerPct(now) / 2 : 0);
            bool hasMoved = settings.Mode == ControlMode.Valve
                ? travelPct >= ValveProofPct
                : travelPct >= LeastProofPct && Numeric.Abs(expectedM - _startM) >= leastM;
            _provenS = follows && hasMoved ? _provenS + dtS : 0;
            if (_provenS < ProofS && _elapsedS < LongestS)
            {
                return false;
            }

            IsActive = false;
            _waitS = _provenS < ProofS ? RetryS : 0;
            _rest.CopyFrom(now);
            return _provenS >= ProofS;
        }
    }
}
