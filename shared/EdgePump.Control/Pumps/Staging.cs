using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Keeps the right number of pumps running under a pressure loop. It stages pumps up and down as the
    /// <see cref="StagingRule"/> asks, rotates the duty, replaces a failed pump with a standby, and runs the
    /// <see cref="StagingRamp"/> that keeps each change bumpless.
    /// </summary>
    internal sealed class Staging
    {
        // Pumps that add less than this to the suction deliver no head.
        private const double NoHeadM = 2;

        // The far end is catching up when the discharge is this much above what it was before the last change.
        private const double CaughtUpM = 5;

        private readonly PumpSet _pumps;
        private readonly PumpCurve _curve;
        private readonly PressureLoops _pressure;
        private readonly SensorCheck _check;
        private readonly StagingRule _rule;
        private readonly StagingRamp _ramp;
        private double _beforeChangeM = double.MaxValue / 2;
        private bool _hasTriedStandby;

        // How many pumps should run.
        private int _dutyCount;

        private int _runningInRamp;
        private int _rotatingOut = -1;
        private string _stopCause = "";

        public Staging(PumpSet pumps, PumpCurve curve, PressureLoops pressure, SensorCheck check)
        {
            _pumps = pumps;
            _curve = curve;
            _pressure = pressure;
            _check = check;
            _rule = new StagingRule(curve, check);
            _ramp = new StagingRamp(curve);
        }

        public bool IsChanging => _ramp.Pump >= 0 || !_pumps.IsSettled;

        /// <summary>A pump has been started, and is still taking up its share under the trim.</summary>
        public bool IsJoining => _ramp.Pump >= 0 && _ramp.IsJoining;

        public double TrimPct => _ramp.TrimPct;

        public double TrimPctOf(int pump) => pump == _ramp.Pump ? _ramp.OwnTrimPct : _ramp.TrimPct;

        /// <summary>Takes the pumps that run now as the duty count, after something else has controlled them.</summary>
        public void SyncToRunningPumps()
        {
            if (_ramp.Pump >= 0)
            {
                _pressure.Shift(_ramp.End());
            }

            _dutyCount = _pumps.Running;
            _rotatingOut = -1;
            _rule.Restart();
        }

        public void ReplaceFailed()
        {
            if (_dutyCount > 0)
            {
                KeepCount("changeover");
            }
        }

        /// <summary>Only replaces a pump that fails, and starts one if none runs.</summary>
        public void KeepCount(string cause)
        {
            _dutyCount = (int)Numeric.Clamp(_dutyCount, 1, _pumps.MaxRunning);
            if (_pumps.Running < _dutyCount)
            {
                _pumps.SwitchTowards(_dutyCount, cause);
            }
        }

        /// <summary>Starts that many pumps one after the other, as far as their limits allow.</summary>
        public void Restore(int count)
        {
            _dutyCount = count;
            KeepCount("restart");
        }

        /// <summary>
        /// Stages for a station that has lost its discharge pressure, on the flow and on what the supply model makes of
        /// the other sensors. With none left, every pump runs, provided that a pump curve gives the ceiling that makes
        /// this safe.
        /// </summary>
        public void StepAtSetSpeed(Settings settings, ProcessValues values, double speedPct, double dtS)
        {
            if (!_check.CanEstimateDemand && double.IsNaN(values.FlowM3h))
            {
                _dutyCount = _curve.IsKnown ? _pumps.MaxRunning : _dutyCount;
                KeepCount("fallback");
                return;
            }

            ResidualGenerator residuals = _check.Residuals;
            double minimumM = _pressure.MinimumDischargeM;
            bool isSaturatedHigh = _check.CanEstimateDemand && _check.Activity.IsSettled
                && residuals.Model.OutputPct(residuals.Now, minimumM) > speedPct + 1;
            SetRuleInputs(isSaturatedHigh, false, minimumM, speedPct);
            Decide(settings, values, false, "fallback", dtS);
        }

        /// <summary>The same for fixed-speed pumps, which have only the flow to go on.</summary>
        public void StepOnFlow(Settings settings, ProcessValues values, double dtS)
        {
            SetRuleInputs(false, false, _pressure.MinimumDischargeM, settings.Number(ParameterId.PumpMaxSpeedPct));
            _rule.OutputPct = 100;
            Decide(settings, values, false, "fallback", dtS);
        }

        /// <summary>One step of normal staging.</summary>
        public void Step(Settings settings, ProcessValues values, bool isFilling, double dtS)
        {
            if (_ramp.Pump < 0)
            {
                // At the model's ceiling, a lack of pressure may be a false reading. It counts only once the pumps have
                // settled, so that the reading can be tested.
                double topPct = settings.Number(ParameterId.PumpMaxSpeedPct);
                bool isTrusted =
                    _check.Activity.IsSettled || _pressure.OutputPct > topPct - 1 || !_check.Residuals.IsMetered;
                double targetM = _pressure.Loop == ControlLoop.None || double.IsNaN(values.DischargeM)
                    ? _pressure.MinimumDischargeM
                    : _pressure.DischargeSetpointM;
                SetRuleInputs(
                    _pressure.IsSaturatedHigh && isTrusted && !IsEndCatchingUp(values),
                    _pressure.IsSaturatedLow,
                    targetM,
                    topPct);
                Decide(settings, values, isFilling, "demand", dtS);
            }
            else if (_ramp.IsSpinningUp)
            {
                PlanRamp(values, _runningInRamp - 1);
            }

            // A pump that fails during the ramp makes its plan wrong.
            bool isPlanInvalid = _pumps.Running != _runningInRamp;
            if (_ramp.Pump >= 0 && (isPlanInvalid || _ramp.Step(dtS)))
            {
                if (!_ramp.IsJoining && !isPlanInvalid)
                {
                    _pumps.Switch(_ramp.Pump, false, _stopCause);
                }

                _pressure.Shift(_ramp.End());
            }
        }

        private void PlanRamp(ProcessValues values, int delivering) =>
            _ramp.PlanFor(
                _curve.HeadM(values.DischargeM, values),
                _curve.StationFlowM3h(values, delivering, _pressure.OutputPct));

        // In parallel mode only the far end says that pressure is short, and it feels the last start late.
        private bool IsEndCatchingUp(ProcessValues values) =>
            _pressure.Loop == ControlLoop.Parallel && _pumps.SinceSwitchS < _check.Residuals.EndResponseS
            && (_check.IsDischargeEstimated || values.DischargeM > _beforeChangeM + CaughtUpM);

        private void SetRuleInputs(bool isSaturatedHigh, bool isSaturatedLow, double targetM, double topPct)
        {
            _rule.IsSaturatedHigh = isSaturatedHigh;
            _rule.IsSaturatedLow = isSaturatedLow;
            _rule.TargetM = targetM;
            _rule.TopPct = topPct;
            _rule.OutputPct = _pressure.OutputPct;
        }

        /// <param name="firstCause">The cause to report for the start of the first pump.</param>
        private void Decide(Settings settings, ProcessValues values, bool isFilling, string firstCause, double dtS)
        {
            int running = _pumps.Running;
            _hasTriedStandby &= !_check.Activity.IsAtSetpoint;
            if (running < _dutyCount && _pumps.NextToStart() < 0)
            {
                _dutyCount = running;
            }

            KeepCount(running == 0 && _dutyCount <= 1 ? firstCause : "changeover");
            if (running < _dutyCount || running == 0 || !_pumps.IsSettled || _check.DischargeTest.IsActive)
            {
                _rule.Restart();
            }
            else if (running > _dutyCount)
            {
                bool isRotating = _rotatingOut >= 0 && _pumps.IsOn(_rotatingOut);
                BeginChange(
                    settings, values, isRotating ? _rotatingOut : _pumps.NextToStop(), false,
                    isRotating ? "rotation" : "staging");
                _rotatingOut = -1;
            }
            else
            {
                Stage(settings, values, _rule.Step(settings, values, running, isFilling, dtS), isFilling);
            }
        }

        private void Stage(Settings settings, ProcessValues values, int change, bool isFilling)
        {
            bool hasRoom = _pumps.Running < _pumps.MaxRunning;
            if (change > 0 && !hasRoom)
            {
                TryStandby(values, isFilling);
                return;
            }

            if (change != 0)
            {
                int pump = change < 0 ? _pumps.NextToStop() : _pumps.NextToStart();
                if (pump >= 0)
                {
                    _dutyCount += change;
                    _rule.NoteChange(values, _pumps.Running, change, isFilling);
                    BeginChange(settings, values, pump, change > 0, "staging");
                }

                return;
            }

            // The incoming pump starts before the outgoing one stops, where the limit on running pumps allows.
            int outgoing = _pumps.NextToRotate();
            if (outgoing >= 0 && hasRoom)
            {
                _rotatingOut = outgoing;
                BeginChange(settings, values, _pumps.NextToStart(), true, "rotation");
            }
            else if (outgoing >= 0)
            {
                int incoming = _pumps.NextToStart();
                _pumps.Switch(outgoing, false, "rotation");
                _pumps.Switch(incoming, true, "rotation");
            }
        }

        // A pump can turn and deliver nothing, as with a broken coupling. Where no second one may join, the standby
        // replaces it.
        private void TryStandby(ProcessValues values, bool isFilling)
        {
            ResidualGenerator residuals = _check.Residuals;
            bool hasNoHead =
                !double.IsNaN(residuals.Now.DischargeM) && residuals.Now.DischargeM < residuals.Now.SuctionM + NoHeadM;
            bool hasNoFlow = double.IsNaN(values.FlowM3h) ? !isFilling : residuals.HasNoFlow;
            int standby = _pumps.NextToStart();
            int idle = _pumps.NextToStop();
            if (hasNoHead && hasNoFlow && standby >= 0 && idle >= 0 && !_hasTriedStandby)
            {
                _hasTriedStandby = true;
                _pumps.Switch(idle, false, "changeover");
                _pumps.Switch(standby, true, "changeover");
            }
        }

        private void BeginChange(Settings settings, ProcessValues values, int pump, bool isJoining, string cause)
        {
            if (pump < 0)
            {
                return;
            }

            _beforeChangeM = double.IsNaN(values.DischargeM) ? 0 : values.DischargeM;
            int others = isJoining ? _pumps.Running : _pumps.Running - 1;
            bool trims = (StagingTrim)settings.Whole(ParameterId.StagingTrim) != StagingTrim.Off && _curve.IsKnown
                && settings.VariesSpeed && others > 0 && !double.IsNaN(values.DischargeM);
            if (trims)
            {
                _ramp.Begin(settings, pump, isJoining, others);
                PlanRamp(values, _pumps.Running);
            }

            // With a speed of its own, a leaving pump runs on until it has given up its share.
            _stopCause = cause;
            if (isJoining || !trims || !_ramp.IsIndividual)
            {
                _pumps.Switch(pump, isJoining, cause);
            }

            _runningInRamp = _pumps.Running;
            _rule.Restart();
        }
    }
}
