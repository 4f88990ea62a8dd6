using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>The parameters of a step test.</summary>
    public sealed class StepTestRequest
    {
        /// <summary>True to watch the end pressure, false for the discharge.</summary>
        public bool WatchesEnd { get; set; }

        /// <summary>The size of the step, with its sign: in percent of output, or of span for a setpoint.</summary>
        public double StepPct { get; set; }

        /// <summary>How long the input is held before the step.</summary>
        public double BaselineS { get; set; }

        /// <summary>How long the step lasts.</summary>
        public double DurationS { get; set; }

        /// <summary>How far either pressure may move before the test is aborted.</summary>
        public double MaxDeviationM { get; set; }
    }

    /// <summary>
    /// An open-loop step test, which records the response from which a loop is tuned. It holds the input for a
    /// baseline, steps it, and puts it back.
    /// </summary>
    /// <remarks>
    /// The input is the speed or opening. For the end loop, unless that runs in parallel mode, it is the discharge
    /// setpoint. A lost sensor, a change of settings or pumps, or the <see cref="StepTestLimits"/> abort the test. The
    /// station fits no model: it only publishes the input and the output in its telemetry.
    /// </remarks>
    public sealed class StepTest
    {
        private readonly PressureLoops _pressure;
        private readonly ProcessValues _values;
        private readonly IControlEvents _events;
        private readonly StepTestLimits _limits;
        private readonly StepTestRecovery _recovery;
        private StepTestRequest? _request;
        private Settings? _settings;
        private bool _watchesEnd;
        private bool _movesSetpoint;
        private double _spanM = 100;
        private double _restingPct;
        private double _restingSetpointM;
        private double _dischargePeriodS;
        private double _elapsedS;
        private int _pumps;

        internal StepTest(PressureLoops pressure, ProcessValues values, IControlEvents events)
        {
            _pressure = pressure;
            _values = values;
            _events = events;
            _limits = new StepTestLimits(pressure, values);
            _recovery = new StepTestRecovery(pressure, values);
        }

        public bool IsActive => _request != null;

        public bool HasStepped { get; private set; }

        /// <summary>The loop of the running test, or of the last: <c>end</c> or <c>discharge</c>.</summary>
        public string LoopName => _watchesEnd ? "end" : "discharge";

        /// <summary>What the test is holding: the discharge setpoint in percent of span, or the actuator.</summary>
        public double InputPct => _restingPct + (HasStepped && _request != null ? _request.StepPct : 0);

        /// <summary>The watched pressure in percent of span.</summary>
        public double OutputPct => (_watchesEnd ? _values.EndM : _values.DischargeM) * 100 / _spanM;

        /// <summary>True after a test, while the far end still shows the step and the end loop is kept out.</summary>
        internal bool IsRecovering => _recovery.IsActive;

        /// <summary>Returns why the test cannot run, or null when it has begun.</summary>
        internal string? Begin(StepTestRequest request, Settings settings, int pumps)
        {
            if (request.WatchesEnd && double.IsNaN(_values.EndM))
            {
                return "there is no healthy end pressure to watch";
            }

            _spanM = settings.Number(ParameterId.ControlSpanM);
            _movesSetpoint = request.WatchesEnd && _pressure.Available != ControlLoop.Parallel;
            _restingSetpointM = _pressure.DischargeSetpointM;
            _restingPct = _movesSetpoint ? _restingSetpointM * 100 / _spanM : _pressure.OutputPct;
            if (!Allows(settings, _restingPct + request.StepPct))
            {
                return "the step would pass a commissioned limit: make it smaller, or turn its sign";
            }

            if (_limits.Begin(request, settings, _movesSetpoint, _restingPct) is { } reason)
            {
                return reason;
            }

            _recovery.Cancel();
            _request = request;
            _settings = settings;
            _watchesEnd = request.WatchesEnd;
            _dischargePeriodS = settings.Number(ParameterId.DischargePeriodS);
            _elapsedS = 0;
            _pumps = pumps;
            HasStepped = false;
            Report("baseline", "command");
            return null;
        }

        /// <summary>
        /// Moves the test on to its next phase, or aborts it, and afterwards runs the recovery. Call it in every step,
        /// before the supervisor.
        /// </summary>
        internal void Check(Settings settings, int pumps, double dtS)
        {
            if (_request == null)
            {
                _recovery.Step(dtS);
                return;
            }

            _elapsedS += dtS;
            if (AbortReason(settings, pumps, dtS) is { } cause)
            {
                Abort(cause);
            }
            else if (_elapsedS >= _request.BaselineS + _request.DurationS)
            {
                End("done", "time is up");
            }
            else if (_elapsedS >= _request.BaselineS && !HasStepped)
            {
                HasStepped = true;
                Report("step", "baseline is over");
            }
        }

        internal void Drive(double dtS)
        {
            if (_movesSetpoint)
            {
                _pressure.RampDischargeTo(InputPct * _spanM / 100, Actuator.Unlimited, dtS);
            }
            else
            {
                _pressure.Track(InputPct);
            }
        }

        internal void Abort(string cause)
        {
            if (IsActive)
            {
                End("aborted", cause);
            }
        }

        private bool Allows(Settings settings, double inputPct)
        {
            if (!_movesSetpoint)
            {
                return _pressure.Actuator.Allows(inputPct);
            }

            double setpointM = inputPct * _spanM / 100;
            return setpointM >= settings.Number(ParameterId.DischargeMinM)
                && setpointM <= settings.Number(ParameterId.DischargeMaxM);
        }

        private string? AbortReason(Settings settings, int pumps, double dtS)
        {
            if (_limits.HasLostASensor)
            {
                return "a sensor was lost";
            }

            if (settings != _settings)
            {
                return "the settings changed";
            }

            return pumps != _pumps ? "a pump started or stopped" : _limits.Step(settings, dtS);
        }

        private void End(string phase, string cause)
        {
            // A whole period makes the discharge loop take the setpoint now. Its feed-forward would otherwise take the
            // step back a second time, from an output that has already been put back.
            _pressure.RampDischargeTo(_restingSetpointM, Actuator.Unlimited, _dischargePeriodS);
            if (!_movesSetpoint)
            {
                _pressure.Actuator.Set(_restingPct);
            }

            if (HasStepped)
            {
                _recovery.Begin(_limits.RestingEndM, _limits.ReachedM);
            }

            _request = null;
            _settings = null;
            HasStepped = false;
            Report(phase, cause);
        }

        private void Report(string phase, string cause)
        {
            if (_events is IStepTestEvents listener)
            {
                listener.StepTestChanged(LoopName, phase, cause);
            }
            else
            {
                _events.StepTestChanged(phase, cause);
            }
        }
    }
}
