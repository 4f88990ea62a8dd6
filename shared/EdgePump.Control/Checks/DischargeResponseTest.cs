using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>An active test (a bump test) for a stuck discharge reading.</summary>
    /// <remarks>
    /// Under a working loop a flat reading proves nothing, since keeping it flat is the loop's job. So:
    /// <code>
    /// 1. Trigger: the reading is flat, although the supply model says that it should have moved by 2.5 m,
    ///    or the supply residual is out of tolerance.
    /// 2. Test:    the loop is opened, and the output is ramped by up to 6 %, slowly at first.
    /// 3. Result:  live,         as soon as the reading moves, which takes a few decimetres;
    ///             stuck,        when it stays flat for 6 s against an expected move of 3 m or more;
    ///             inconclusive, after 90 s. The next test then waits for 5 minutes.
    /// </code>
    /// A valve's model is too rough to predict the move, so there the valve's travel takes its place.
    /// </remarks>
    internal sealed class DischargeResponseTest
    {
        // The trigger.
        private const double MinFlatBandM = 0.1;
        private const double MinFlatS = 3;
        private const double ExpectedMoveToTestM = 2.5;

        // The ramp of the output.
        private const double SlowRampS = 8;
        private const double SlowRampPctS = 0.15;
        private const double FastRampPctS = 0.5;
        private const double TravelPct = 6;

        // The result.
        private const double StuckMoveM = 3;
        private const double StuckTravelPct = 1.5;
        private const double StuckDelayS = 6;
        private const double LongestS = 90;
        private const double RetryS = 300;

        private const double MeanFilterS = 5;

        // A main under this pressure counts as empty, and a discharge under this share of discharge.min_m as very low.
        private const double EmptyM = 2;
        private const double VeryLowShare = 0.6;

        // A valve has backlash, so it must travel further before anything is concluded.
        private const double ValveTravelToTestPct = 2;
        private const double ValveStuckTravelPct = 4.5;

        // A reading that comes to rest this far from its recent mean has jumped there.
        private const double JumpM = 1;

        // A flow above this share of the meter's range is more than noise.
        private const double RealFlowShare = 0.03;

        /// <summary>
        /// The output is being moved. Nothing else may be concluded from the discharge reading meanwhile.
        /// </summary>
        public bool IsActive;

        /// <summary>
        /// A reading that was rejected as stuck has come back by itself, so later tests need more evidence.
        /// </summary>
        public bool HadFalseAlarm;

        /// <summary>The output to command while the test is active.</summary>
        public double OutputPct;

        private readonly FlatlineDetector _flatline = new();

        // The operating point when the reading last moved.
        private readonly OperatingPoint _flatSince = new();

        private readonly ResidualGenerator _residuals;
        private double _meanM = double.NaN;
        private bool _hasJumped;

        // The reading has moved in a test, so the present residual need not start another.
        private bool _hasResponded;

        private double _retryInS;
        private double _elapsedS;

        // How long the reading has stayed flat against a move that it should have shown.
        private double _unansweredS;

        private double _startM;
        private double _startPct;
        private double _startReportedPct;
        private double _targetPct;

        public DischargeResponseTest(ResidualGenerator residuals) => _residuals = residuals;

        public FlatlineDetector Flatline => _flatline;

        /// <summary>
        /// The last test could not move the pressure enough to decide, and the reading is still flat.
        /// </summary>
        public bool IsInconclusive => _retryInS > 0 && _flatline.FlatS > LongestS;

        /// <summary>The reading, with its noise averaged out.</summary>
        public double MeanM => _meanM;

        /// <summary>The output from which the test began.</summary>
        public double StartPct => _startPct;

        /// <summary>
        /// Watches the reading, and starts or continues a test. Returns true once the reading is proved stuck.
        /// </summary>
        /// <param name="backupAgrees">A backup reads the same, so no test is needed.</param>
        public bool Step(
            Settings settings,
            StationActivity activity,
            PressureLoops pressure,
            bool backupAgrees,
            double dtS)
        {
            OperatingPoint now = _residuals.Now;
            _flatline.Step(now.DischargeM, MinFlatBandM, dtS);
            _retryInS -= dtS;
            _flatSince.FlowM3h = double.IsNaN(_flatSince.FlowM3h) ? now.FlowM3h : _flatSince.FlowM3h;
            _hasResponded &= _residuals.Supply.IsOutOfTolerance;
            if (_flatline.FlatS == 0)
            {
                _hasJumped = !double.IsNaN(_meanM) && Numeric.Abs(_flatline.RestingValue - _meanM) > JumpM;
                _hasResponded |= IsActive;
            }

            _meanM = Numeric.Lag(_meanM, now.DischargeM, MeanFilterS, dtS);
            if (_flatline.FlatS == 0
                || double.IsNaN(now.DischargeM)
                || backupAgrees
                || activity.State == StationState.Hand)
            {
                IsActive = false;
                _flatSince.CopyFrom(now);
                return false;
            }

            bool mayTest =
                activity.IsSettled
                && settings.HoldsPressure
                && activity.State is StationState.Running or StationState.Filling or StationState.Boosting;
            IsActive &= mayTest;
            if (IsActive)
            {
                return Continue(settings, activity, dtS);
            }

            bool isDue = mayTest && _retryInS <= 0 && _flatline.FlatS >= MinFlatS;
            if (isDue && ShouldHaveMoved(settings, activity, pressure))
            {
                Begin(pressure.Actuator);
            }

            return false;
        }

        // True when the reading should have moved since it went flat.
        private bool ShouldHaveMoved(Settings settings, StationActivity activity, PressureLoops pressure)
        {
            OperatingPoint now = _residuals.Now;
            if (!_residuals.IsMetered && !_hasJumped && MayBeHeldExternally(settings))
            {
                return false;
            }

            // A pilot is never tested: a sound reading ignores it too while its valve is wide open or shut.
            if (settings.Mode == ControlMode.Valve)
            {
                bool isThrottling =
                    !settings.HasPilot
                    && _flatSince.OutputPct < ValveModel.ThrottlingLimitPct
                    && !_residuals.HasNoFlow
                    && _residuals.Valve.IsKnown
                    && Numeric.Abs(_flatSince.OutputPct - _residuals.LastConsistent.OutputPct) < 2 * TravelPct;
                bool hasTravelled = Numeric.Abs(now.OutputPct - _flatSince.OutputPct) >= ValveTravelToTestPct;
                bool isExplained =
                    _residuals.IsMetered && _residuals.Supply.IsSmall && Numeric.Abs(ErrorM(pressure)) < 1;
                return isThrottling
                    && ((hasTravelled && !isExplained) || (_residuals.Supply.IsOutOfTolerance && !_hasResponded));
            }

            double movedM = ExpectedM(settings, now) - ExpectedM(settings, _flatSince);
            bool isSuspect =
                Numeric.Abs(movedM) >= ExpectedMoveToTestM || (_residuals.Supply.IsOutOfTolerance && !_hasResponded);
            return isSuspect && !HasPhysicalExplanation(settings, activity, ErrorM(pressure));
        }

        private static double ErrorM(PressureLoops pressure) => double.IsNaN(pressure.ErrorM) ? 0 : pressure.ErrorM;

        // Without a meter, a main that a tower or another station holds steady looks like a stuck reading. That is too
        // little evidence to stop the pumps on.
        private bool MayBeHeldExternally(Settings settings) =>
            HadFalseAlarm
            || settings.Flag(ParameterId.CheckSharedMain)
            || settings.Text(ParameterId.ConsensusNeighbours).Length > 0
            || (FallbackAction)settings.Whole(ParameterId.FallbackAction) == FallbackAction.Stop;

        // A sound reading is flat too when the main is empty, when the pumps are at run-out or deliver nothing, and
        // when the main holds their check valves shut.
        private bool HasPhysicalExplanation(Settings settings, StationActivity activity, double errorM)
        {
            OperatingPoint now = _residuals.Now;
            bool isVeryLow =
                now.DischargeM < VeryLowShare * settings.Number(ParameterId.DischargeMinM) || now.DischargeM < errorM;
            double emptyM = isVeryLow ? now.DischargeM + _residuals.ToleranceM + EmptyM : EmptyM;
            bool endIsEmpty = !double.IsNaN(now.EndM) && now.EndM < emptyM;
            bool hasLostFlow =
                !double.IsNaN(now.FlowM3h + _residuals.LastConsistent.FlowM3h)
                && now.FlowM3h < _residuals.LastConsistent.FlowM3h / 2
                && _residuals.LastConsistent.FlowM3h > RealFlowShare * settings.Number(ParameterId.FlowRangeM3h);
            bool fitsCurve = _residuals.IsMetered && _residuals.Supply.SignificantS == 0;
            if ((errorM > 0 && endIsEmpty) || (isVeryLow && (hasLostFlow || fitsCurve)))
            {
                return true;
            }

            bool mayBeEmpty = (isVeryLow || !_hasJumped) && activity.State == StationState.Filling;
            return !_residuals.IsMetered && (mayBeEmpty || (errorM < -1 && !_hasJumped));
        }

        // The discharge that the model expects at a point. Without a meter only the speed's part is known, by the
        // affinity law: suction + shut-off head (speed / 100)^2.
        private double ExpectedM(Settings settings, OperatingPoint point)
        {
            if (settings.Mode == ControlMode.Valve)
            {
                return 0;
            }

            if (_residuals.IsMetered)
            {
                double expectedM = _residuals.Metered.DischargeM(point);
                return _residuals.HasNoFlow && !double.IsNaN(point.DischargeM)
                    ? Numeric.Max(expectedM, point.DischargeM)
                    : expectedM;
            }

            double shutoffM = _residuals.Unmetered.IsKnown
                ? _residuals.Unmetered.NominalShutoffM
                : settings.Number(ParameterId.DischargeMaxM);
            return point.SuctionM + (shutoffM * point.OutputPct * point.OutputPct / 10_000);
        }

        private void Begin(Actuator actuator)
        {
            // A loop that chases a stuck reading has commanded more than the drive has yet reached. The test starts
            // from the output that was reached.
            OperatingPoint now = _residuals.Now;
            _startPct = actuator.Limited(now.OutputPct);

            // The test goes down, unless the loop has already run the output down or there is no room below.
            bool goesUp = _startPct < _flatSince.OutputPct - 1;
            double upPct = actuator.Limited(Numeric.Max(_startPct + TravelPct, _flatSince.OutputPct + (TravelPct / 2)));
            double downPct = actuator.Limited(_startPct - TravelPct);
            bool hasRoomBelow = _startPct - downPct > TravelPct - 1;
            bool hasRoomAbove = upPct - _startPct > (_startPct - downPct) / 2;
            _targetPct = (goesUp || !hasRoomBelow) && hasRoomAbove ? upPct : downPct;
            OutputPct = _startPct;
            _startM = double.NaN;
            _elapsedS = 0;
            _unansweredS = 0;
            IsActive = true;
        }

        private bool Continue(Settings settings, StationActivity activity, double dtS)
        {
            _elapsedS += dtS;
            double rampPctS = _elapsedS < SlowRampS ? SlowRampPctS : FastRampPctS;
            OutputPct = Numeric.Slew(OutputPct, _targetPct, rampPctS * dtS);

            // A drive or a valve that does not move proves nothing about the sensor.
            OperatingPoint now = _residuals.Now;
            double expectedM = ExpectedM(settings, now);
            if (double.IsNaN(_startM))
            {
                _startM = expectedM;
                _startReportedPct = activity.ReportedPct;
            }

            double travelPct = Numeric.Abs(now.OutputPct - _startPct);
            double reportedPct = activity.ReportedPct - _startReportedPct;
            bool outputFollows = double.IsNaN(reportedPct) || Numeric.Abs(reportedPct) > travelPct / 2;

            // Where the flow takes up most of a change of speed, the model is too uncertain of the part that is left.
            double halfMoveAtSameFlowM = _residuals.Model.IsKnown
                ? travelPct * _residuals.Model.GainMPerPct(now) / 2
                : 0;
            double neededM = Numeric.Max(StuckMoveM, halfMoveAtSameFlowM);
            bool hasMoved = settings.Mode == ControlMode.Valve
                ? travelPct >= ValveStuckTravelPct
                : travelPct >= StuckTravelPct && Numeric.Abs(expectedM - _startM) >= neededM;
            _unansweredS = outputFollows && hasMoved ? _unansweredS + dtS : 0;
            if (_unansweredS < StuckDelayS && _elapsedS < LongestS)
            {
                return false;
            }

            IsActive = false;
            _retryInS = _unansweredS < StuckDelayS ? RetryS : 0;
            _flatSince.CopyFrom(now);
            return _unansweredS >= StuckDelayS;
        }
    }
}
