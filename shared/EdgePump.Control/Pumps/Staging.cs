using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>Keeps the right number of pumps on under a pressure loop: staging, rotation and changeover.</summary>
    internal sealed class Staging
    {
        private readonly PumpSet _pumps;
        private readonly PumpCurve _curve;
        private readonly PressureControl _loop;
        private readonly StagingRule _rule;
        private readonly StagingRamp _ramp;
        private int _duty;
        private int _runningInRamp;
        private int _rotatingOut = -1;
        private string _stopCause = "";

        public Staging(PumpSet pumps, PumpCurve curve, PressureControl loop)
        {
            _pumps = pumps;
            _curve = curve;
            _loop = loop;
            _rule = new StagingRule(curve);
            _ramp = new StagingRamp(curve);
        }

        public bool IsChanging => _ramp.Pump >= 0 || !_pumps.IsSettled;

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

        public void Step(Settings settings, ProcessValues values, bool isFilling, double dtS)
        {
            if (_ramp.Pump < 0)
            {
                Decide(settings, values, isFilling, dtS);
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
            _ramp.PlanFor(_curve.HeadM(values.DischargeM, values), _curve.StationFlowM3h(values, delivering, _loop.OutputPct));

        private void Decide(Settings settings, ProcessValues values, bool isFilling, double dtS)
        {
            int running = _pumps.Running;
            if (running < _duty && _pumps.NextToStart() < 0)
            {
                _duty = running;
            }

            KeepCount(running == 0 && _duty <= 1 ? "demand" : "changeover");
            if (running < _duty || running == 0 || !_pumps.IsSettled)
            {
                _rule.Restart();
            }
            else if (running > _duty)
            {
                bool isRotating = _rotatingOut >= 0 && _pumps.IsOn(_rotatingOut);
                Change(settings, values, isRotating ? _rotatingOut : _pumps.NextToStop(), false, isRotating ? "rotation" : "staging");
                _rotatingOut = -1;
            }
            else
            {
                Stage(settings, values, _rule.Step(settings, values, _loop, running, isFilling, dtS));
            }
        }

        private void Stage(Settings settings, ProcessValues values, int change)
        {
            bool hasRoom = _pumps.Running < _pumps.MaxRunning;
            if (change != 0)
            {
                int pump = change < 0 ? _pumps.NextToStop() : hasRoom ? _pumps.NextToStart() : -1;
                _duty += pump < 0 ? 0 : change;
                Change(settings, values, pump, change > 0, "staging");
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

        private void Change(Settings settings, ProcessValues values, int pump, bool isJoining, string cause)
        {
            if (pump < 0)
            {
                return;
            }

            int others = isJoining ? _pumps.Running : _pumps.Running - 1;
            bool trims = (StagingTrim)settings.Whole(ParameterId.StagingTrim) != StagingTrim.Off && _curve.IsKnown
                && settings.Mode != ControlMode.Valve && others > 0;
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
