using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Raises the two alarms of the sensor checks that name no sensor: <c>readings_disagree</c> and <c>pump_wear</c>.
    /// </summary>
    /// <remarks>
    /// <c>readings_disagree</c> is raised, with the first cause that applies, when the drive or valve does not follow
    /// its command, a sensor and its backup differ, the supply residual or the pipeline residual (see
    /// <see cref="ResidualGenerator"/>) stays out of tolerance, the discharge reading has jumped, or the level check
    /// objects. It clears once all have been absent for 30 s.
    /// <para/>
    /// <c>pump_wear</c> compares the learned pump curve with the commissioned one, through a low-pass filter and with
    /// hysteresis.
    /// </remarks>
    internal sealed class PlausibilityAlarms
    {
        // How long each residual must be out of tolerance before the alarm.
        private const double SupplyDelayS = 40;
        private const double PipelineDelayS = 60;

        private const double ClearS = 30;
        private const double OutputGapPct = 5;
        private const double WearFilterS = 300;
        private const double WearHysteresisPct = 2;

        // The smallest step of the discharge reading that counts as a jump, as a multiple of the tolerance.
        private const double JumpShare = 1.4;

        // The flow counts as unchanged within this share of itself.
        private const double SameFlowShare = 0.1;

        // A jump is a sensor's offset when more than this share of it stays in the drop to the far end.
        private const double OffsetShare = 0.4;

        private readonly JumpDetector _jumps = new();
        private readonly OnDelay _outputMismatch = new();
        private readonly OnDelay _jumpIsOffset = new();
        private readonly OnDelay _jumpIsReal = new();
        private readonly OnDelay _clearDelay = new();
        private readonly ResidualGenerator _residuals;
        private readonly Alarms _alarms;
        private double _wearKnownS;
        private double _dropBeforeJumpM = double.NaN;
        private bool _endExplainsJump;

        public PlausibilityAlarms(ResidualGenerator residuals, Alarms alarms)
        {
            _residuals = residuals;
            _alarms = alarms;
        }

        /// <summary>
        /// The head that the pumps have lost against their curve, in percent of its shut-off head, or NaN.
        /// </summary>
        public double WearPct { get; private set; } = double.NaN;

        private bool HasJumped =>
            _jumps.Sum != 0 && Numeric.Abs(_jumps.Sum) > JumpShare * _residuals.ToleranceM && !_endExplainsJump;

        /// <summary>Forgets the jumps so far. It is for a reset, when someone has looked at the pressure.</summary>
        public void AcknowledgeJump() => _jumps.Forget();

        public void Clear()
        {
            AcknowledgeJump();
            WearPct = double.NaN;
            _wearKnownS = 0;
            _alarms.Clear(Alarm.ReadingsDisagree);
            _alarms.Clear(Alarm.PumpWear);
        }

        /// <summary>Raises or clears <c>readings_disagree</c>.</summary>
        /// <param name="levelM">The level that is in use, or NaN.</param>
        public void Step(StationActivity activity, BackupCheck backup, LevelCheck level, double levelM, double dtS)
        {
            OperatingPoint now = _residuals.Now;
            Residual supply = _residuals.Supply;
            Residual pipeline = _residuals.Pipeline;
            DetectJumps(activity, dtS);
            bool hasOutputMismatch = activity.IsSupplying && !activity.IsDriveRamping
                && !double.IsNaN(activity.ReportedPct)
                && Numeric.Abs(activity.ReportedPct - now.OutputPct) > OutputGapPct;
            if (_outputMismatch.Step(hasOutputMismatch, SupplyDelayS, dtS))
            {
                RaiseDisagreement(
                    "the drive or valve reports {0} %, and is told {1} %",
                    activity.ReportedPct,
                    activity.CommandPct);
            }
            else if (backup.IsDiscrepant)
            {
                RaiseDisagreement(
                    "the backup is {0} m from its partner, more than {1} m: their mean is used",
                    Numeric.Abs(backup.GapM),
                    BackupCheck.DiscrepancyShare * _residuals.ToleranceM);
            }
            else if (supply.IsKnown && supply.OutOfToleranceS >= SupplyDelayS)
            {
                RaiseDisagreement(SupplyCause(), now.DischargeM, now.DischargeM - supply.ValueM);
            }
            else if (pipeline.IsKnown && pipeline.OutOfToleranceS >= PipelineDelayS)
            {
                RaiseDisagreement(
                    pipeline.ValueM > 0
                        ? "the far end reads {0} m, not the expected {1} m: a burst, a fire, "
                            + "a shut valve or a false reading"
                        : "the far end reads {0} m, not the expected {1} m: demand has moved, "
                            + "or a pressure reading is false",
                    now.EndM,
                    now.EndM + pipeline.ValueM);
            }
            else if (HasJumped && !double.IsNaN(now.DischargeM))
            {
                RaiseDisagreement(
                    "the discharge reads {0} m after a jump of {1} m at a steady output: a burst, "
                        + "a valve or a false reading",
                    now.DischargeM,
                    _jumps.Sum);
            }
            else if (level.Disagreement is { } cause && !double.IsNaN(levelM))
            {
                RaiseDisagreement(cause, levelM, level.DisagreementValue);
            }

            bool isPipelineOut =
                (pipeline.IsOutOfTolerance || pipeline.IsSuspect) && !double.IsNaN(now.EndM + now.DischargeM);
            bool isOut = isPipelineOut || (supply.IsOutOfTolerance && !double.IsNaN(now.DischargeM));
            bool allAgree =
                !isOut && !hasOutputMismatch && !backup.IsDiscrepant && level.Disagreement == null && !HasJumped;
            if (_clearDelay.Step(allAgree, ClearS, dtS))
            {
                _alarms.Clear(Alarm.ReadingsDisagree);
            }
        }

        /// <summary>
        /// Updates <see cref="WearPct"/> and its alarm, while the learned curve is accurate at this operating point.
        /// Call it only where a pump curve is commissioned.
        /// </summary>
        public void ReportWear(Settings settings, double dtS)
        {
            bool isLearned =
                _residuals.Model == _residuals.Metered
                && _residuals.Supply.IsKnown
                && _residuals.Supply.IsSmall
                && _residuals.Metered.Samples > 0
                && _residuals.SupplyStdDevM < 2 * SupplyModel.NoiseM
                && !_residuals.HasNoFlow;
            if (!isLearned)
            {
                return;
            }

            _wearKnownS += dtS;
            WearPct = Numeric.Lag(
                WearPct, _residuals.Metered.WearPct(_residuals.Now), Numeric.Min(_wearKnownS, WearFilterS), dtS);
            double limitPct = settings.Number(ParameterId.PumpWearPct);
            if (limitPct == 0 || WearPct < limitPct - WearHysteresisPct)
            {
                _alarms.Clear(Alarm.PumpWear);
            }
            else if (WearPct > limitPct && _wearKnownS >= WearFilterS)
            {
                _alarms.Raise(
                    Alarm.PumpWear,
                    "the pumps give {0} % less head than their curve, more than pump.wear_pct, {1} %",
                    WearPct,
                    limitPct);
            }
        }

        // With a flow meter, the residuals soon find an offset of the discharge reading. Without one, the jump with
        // which the offset begins is the best sign of it. A jump back always counts, so that it cancels the first.
        private void DetectJumps(StationActivity activity, double dtS)
        {
            OperatingPoint now = _residuals.Now;
            bool isSteady = activity.IsSettled || activity.State == StationState.Sleeping;
            bool isCoveredByModel =
                (_residuals.Model == _residuals.Metered && !_residuals.HasNoFlow)
                || (!double.IsNaN(now.FlowM3h) && _residuals.Pipeline.IsKnown);
            double jumpM = _jumps.Step(isSteady ? now.DischargeM : double.NaN, JumpShare * _residuals.ToleranceM, dtS);
            bool isConfirmed = isCoveredByModel && _residuals.Supply.IsKnown && _residuals.EndConfirmsDischarge;
            if (double.IsNaN(now.DischargeM) || isConfirmed)
            {
                _jumps.Forget();
            }
            else if (jumpM != 0 && ((!isCoveredByModel && IsSameFlow()) || jumpM * _jumps.Sum < 0))
            {
                _jumps.Add(jumpM);
            }

            CompareJumpWithEnd(dtS);
        }

        private bool IsSameFlow()
        {
            double flowM3h = _residuals.Now.FlowM3h;
            double changeM3h = flowM3h - _residuals.LastConsistent.FlowM3h;
            return double.IsNaN(changeM3h) || _residuals.HasNoFlow || Numeric.Abs(changeM3h) < SameFlowShare * flowM3h;
        }

        // A sensor's offset stays in the pressure drop to the far end. A real jump leaves that drop as it was, or moves
        // it the other way.
        private void CompareJumpWithEnd(double dtS)
        {
            double dropM = _residuals.Now.DischargeM - _residuals.Now.EndM;
            if (_jumps.Sum == 0)
            {
                _dropBeforeJumpM = Numeric.Lag(_dropBeforeJumpM, dropM, PipelineDelayS / 2, dtS);
                _jumpIsOffset.Reset();
                _jumpIsReal.Reset();
                _endExplainsJump = false;
                return;
            }

            bool canCompare = !double.IsNaN(dropM + _dropBeforeJumpM);
            bool staysInDrop = canCompare && (dropM - _dropBeforeJumpM) / _jumps.Sum > OffsetShare;
            bool isOffset = _jumpIsOffset.Step(staysInDrop, PipelineDelayS, dtS);
            _endExplainsJump = !isOffset && canCompare;
            if (_jumpIsReal.Step(canCompare && !staysInDrop, _residuals.EndResponseS, dtS))
            {
                _jumps.Forget();
            }
        }

        private string SupplyCause()
        {
            if (_residuals.Model == _residuals.Valve || _residuals.Model == _residuals.Pilot)
            {
                return "the discharge reads {0} m, not the expected {1} m: the inlet pressure, "
                    + "the valve or a reading has changed";
            }

            return _residuals.EndConfirmsDischarge
                ? "the pumps give {0} m, not the expected {1} m: the suction, a pump or the flow reading has changed"
                : "the discharge reads {0} m, not the expected {1} m: the suction or a pump has changed, "
                    + "or a reading is false";
        }

        private void RaiseDisagreement(string cause, double reading, double expected) =>
            _alarms.Raise(Alarm.ReadingsDisagree, cause, reading, expected);
    }
}
