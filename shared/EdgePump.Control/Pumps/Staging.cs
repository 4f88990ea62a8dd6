using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>Keeps the right number of pumps on under a pressure loop: staging, rotation and changeover.</summary>
    internal sealed class Staging
    {
        private const double NoHeadM = 2;
        private const double CaughtUpM = 5;

        private readonly PumpSet _pumps;
        private readonly PumpCurve _curve;
        private readonly PressureControl _loop;
        private readonly SensorCheck _check;
        private readonly StagingRule _rule;
        private readonly StagingRamp _ramp;
        private double _beforeChangeM = double.MaxValue / 2;
        private bool _hasTriedStandby;
        private int _duty;
        private int _runningInRamp;
        private int _rotatingOut = -1;
        private string _stopCause = "";

        public Staging(PumpSet pumps, PumpCurve curve, PressureControl loop, SensorCheck check)
        {
            _pumps = pumps;
            _curve = curve;
            _loop = loop;
            _check = check;
            _rule = new StagingRule(curve, check);
            _ramp = new StagingRamp(curve);
        }

        public bool IsChanging => _ramp.Pump >= 0 || !_pumps.IsSettled;

        /// <summary>A pump has been started, and is still taking up its share under the trim.</summary>
        public bool IsJoining => _ramp.Pump >= 0 && _ramp.IsJoining;

        public double TrimPct => _ramp.TrimPct;

        public double TrimPctOf(int pump) => pump == _ramp.Pump ? _ramp.OwnTrimPct : _ramp.TrimPct;

        /// <summary>Takes the pumps as they are, after something else has had them.</summary>
        public void Adopt()
        {
            if (_ramp.Pump >= 0)
            {
                _loop.Shift(_ramp.End());
            }

            _duty = _pumps.Running;
            _rotatingOut = -1;
            _rule.Restart();
        }

        public void ReplaceFailed()
        {
            if (_duty > 0)
            {
                KeepCount("changeover");
            }
        }

        /// <summary>Only replaces a pump that fails, and starts one if none runs.</summary>
        public void KeepCount(string cause)
        {
            _duty = (int)Numeric.Clamp(_duty, 1, _pumps.MaxRunning);
            if (_pumps.Running < _duty)
            {
                _pumps.Approach(_duty, cause);
            }
        }

        /// <summary>Starts that many pumps one after the other, as far as their limits allow.</summary>
        public void Restore(int count)
        {
            _duty = count;
            KeepCount("restart");
        }

        /// <summary>
        /// For a station that has lost its discharge pressure: it stages on the flow and on what the curve makes of the
        /// sensors that are left. With none, every pump runs if a curve gives the ceiling that makes that safe.
        /// </summary>
        public void StepAtSetSpeed(Settings settings, ProcessValues values, double speedPct, double dtS)
        {
            if (!_check.CanFollowDemand && double.IsNaN(values.FlowM3h))
            {
                _duty = _curve.IsKnown ? _pumps.MaxRunning : _duty;
                KeepCount("fallback");
                return;
            }

            CrossCheck cross = _check.Cross;
            double leastM = _loop.LeastDischargeM;
            bool isShort = _check.CanFollowDemand && _check.Situation.IsSettled
                && cross.Model.OutputPct(cross.Now, leastM) > speedPct + 1;
            SetNeed(isShort, false, leastM, speedPct);
            Decide(settings, values, false, "fallback", dtS);
        }

        /// <summary>The same for fixed-speed pumps, which have only the flow to go on.</summary>
        public void StepOnFlow(Settings settings, ProcessValues values, double dtS)
        {
            SetNeed(false, false, _loop.LeastDischargeM, settings.Number(ParameterId.PumpMaxSpeedPct));
            _rule.OutputPct = 100;
            Decide(settings, values, false, "fallback", dtS);
        }

        public void Step(Settings settings, ProcessValues values, bool isFilling, double dtS)
        {
            if (_ramp.Pump < 0)
            {
                // Under the curve's ceiling, a lack of pressure may be a false reading. It must last until that is
                // tested.
                double topPct = settings.Number(ParameterId.PumpMaxSpeedPct);
                bool isSure = _check.Situation.IsSettled || _loop.OutputPct > topPct - 1 || !_check.Cross.IsMetered;
                double targetM = _loop.Loop == ControlLoop.None || double.IsNaN(values.DischargeM)
                    ? _loop.LeastDischargeM
                    : _loop.DischargeSetpointM;
                SetNeed(_loop.IsShort && isSure && !IsEndCatchingUp(values), _loop.IsSurplus, targetM, topPct);
                Decide(settings, values, isFilling, "demand", dtS);
            }
            else if (_ramp.IsSpinningUp)
            {
                PlanRamp(values, _runningInRamp - 1);
            }

            // A pump that fails during the ramp makes its plan wrong.
            bool isUpset = _pumps.Running != _runningInRamp;
            if (_ramp.Pump >= 0 && (isUpset || _ramp.Step(dtS)))
            {
                if (!_ramp.IsJoining && !isUpset)
                {
                    _pumps.Switch(_ramp.Pump, false, _stopCause);
                }

                _loop.Shift(_ramp.End());
            }
        }

        private void PlanRamp(ProcessValues values, int delivering) =>
            _ramp.PlanFor(
                _curve.HeadM(values.DischargeM, values),
                _curve.StationFlowM3h(values, delivering, _loop.OutputPct));

        // In parallel mode only the far end says that pressure is short, and it feels the last start late.
        private bool IsEndCatchingUp(ProcessValues values) =>
            _loop.Loop == ControlLoop.Parallel && _pumps.SinceSwitchS < _check.Cross.ResponseS
            && (_check.IsDischargeEstimated || values.DischargeM > _beforeChangeM + CaughtUpM);

        private void SetNeed(bool isShort, bool isSurplus, double targetM, double topPct)
        {
            _rule.IsShort = isShort;
            _rule.IsSurplus = isSurplus;
            _rule.TargetM = targetM;
            _rule.TopPct = topPct;
            _rule.OutputPct = _loop.OutputPct;
        }

        /// <param name="firstCause">The cause to report for the start of the first pump.</param>
        private void Decide(Settings settings, ProcessValues values, bool isFilling, string firstCause, double dtS)
        {
            int running = _pumps.Running;
            _hasTriedStandby &= !_check.Situation.IsHolding;
            if (running < _duty && _pumps.NextToStart() < 0)
            {
                _duty = running;
            }

            KeepCount(running == 0 && _duty <= 1 ? firstCause : "changeover");
            if (running < _duty || running == 0 || !_pumps.IsSettled || _check.DischargeTest.IsActive)
            {
                _rule.Restart();
            }
            else if (running > _duty)
            {
                bool isRotating = _rotatingOut >= 0 && _pumps.IsOn(_rotatingOut);
                Change(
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
                    _duty += change;
                    _rule.NoteChange(values, _pumps.Running, change, isFilling);
                    Change(settings, values, pump, change > 0, "staging");
                }

                return;
            }

            // The fresh pump starts before the worn one stops, where the limit on running pumps allows.
            int worn = _pumps.NextToRotate();
            if (worn >= 0 && hasRoom)
            {
                _rotatingOut = worn;
                Change(settings, values, _pumps.NextToStart(), true, "rotation");
            }
            else if (worn >= 0)
            {
                int fresh = _pumps.NextToStart();
                _pumps.Switch(worn, false, "rotation");
                _pumps.Switch(fresh, true, "rotation");
            }
        }

        // A pump can turn and deliver nothing, as with a broken coupling. Where no second one may join, the standby
        // replaces it.
        private void TryStandby(ProcessValues values, bool isFilling)
        {
            CrossCheck cross = _check.Cross;
            bool hasNoHead = !double.IsNaN(cross.Now.DischargeM) && cross.Now.DischargeM < cross.Now.SuctionM + NoHeadM;
            bool hasNoFlow = double.IsNaN(values.FlowM3h) ? !isFilling : cross.HasNoFlow;
            int standby = _pumps.NextToStart();
            int idle = _pumps.NextToStop();
            if (hasNoHead && hasNoFlow && standby >= 0 && idle >= 0 && !_hasTriedStandby)
            {
                _hasTriedStandby = true;
                _pumps.Switch(idle, false, "changeover");
                _pumps.Switch(standby, true, "changeover");
            }
        }

        private void Change(Settings settings, ProcessValues values, int pump, bool isJoining, string cause)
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
