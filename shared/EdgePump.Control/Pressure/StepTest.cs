using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>What a technician asks of a step test.</summary>
    public sealed class StepTestRequest
    {
        /// <summary>True to watch the end pressure, false for the discharge.</summary>
        public bool WatchesEnd { get; set; }

        public double StepPct { get; set; }

        public double BaselineS { get; set; }

        public double DurationS { get; set; }

        public double MaxDeviationM { get; set; }
    }

    /// <summary>Opens a loop, holds its output, steps it and puts it back. Anything unusual ends the test early.</summary>
    public sealed class StepTest
    {
        private readonly PressureControl _pressure;
        private readonly ProcessValues _values;
        private readonly IControlEvents _events;
        private StepTestRequest? _request;
        private Settings? _settings;
        private bool _movesSetpoint;
        private double _spanM = 100;
        private double _restingPct;
        private double _restingM;
        private double _elapsedS;
        private int _pumps;

        internal StepTest(PressureControl pressure, ProcessValues values, IControlEvents events)
        {
            _pressure = pressure;
            _values = values;
            _events = events;
        }

        public bool IsActive => _request != null;

        public bool HasStepped { get; private set; }

        /// <summary>What the test is holding: the discharge setpoint in percent of span, or the actuator.</summary>
        public double InputPct => _restingPct + (HasStepped && _request != null ? _request.StepPct : 0);

        /// <summary>The watched pressure in percent of span.</summary>
        public double OutputPct => WatchedM * 100 / _spanM;

        private double WatchedM => _request is { WatchesEnd: true } ? _values.EndM : _values.DischargeM;

        /// <summary>Returns why the test cannot run, or null when it has begun.</summary>
        internal string? Begin(StepTestRequest request, Settings settings, int pumps)
        {
            if (request.WatchesEnd && double.IsNaN(_values.EndM))
            {
                return "there is no healthy end pressure to watch";
            }

            _spanM = settings.Number(ParameterId.ControlSpanM);
            _movesSetpoint = request.WatchesEnd && _pressure.Available != ControlLoop.Parallel;
            _restingPct = _movesSetpoint ? _pressure.DischargeSetpointM * 100 / _spanM : _pressure.OutputPct;
            double steppedM = (_restingPct + request.StepPct) * _spanM / 100;
            if (_movesSetpoint
                ? steppedM < settings.Number(ParameterId.DischargeMinM) || steppedM > settings.Number(ParameterId.DischargeMaxM)
                : !_pressure.Actuator.Allows(_restingPct + request.StepPct))
            {
                return "the step would pass a commissioned limit: make it smaller, or turn its sign";
            }

            _request = request;
            _settings = settings;
            _restingM = WatchedM;
            _elapsedS = 0;
            _pumps = pumps;
            HasStepped = false;
            _events.StepTestChanged("baseline", "command");
            return null;
        }

        /// <summary>Ends the test when its time is up or something is amiss. Runs before the supervisor.</summary>
        internal void Check(Settings settings, int pumps, double dtS)
        {
            if (_request == null)
            {
                return;
            }

            _elapsedS += dtS;
            if (Objection(_request, settings, pumps) is { } cause)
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
                _events.StepTestChanged("step", "baseline is over");
            }
        }

        internal void Drive(double dtS)
        {
            if (_movesSetpoint)
            {
                _pressure.Approach(InputPct * _spanM / 100, Actuator.Unlimited, dtS);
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

        private string? Objection(StepTestRequest request, Settings settings, int pumps)
        {
            // Under the discharge loop a setpoint at the cap is no offence, and noise carries the reading past it.
            double capM = settings.Number(ParameterId.DischargeMaxM) + (_movesSetpoint ? 1 : 0);
            return double.IsNaN(WatchedM + _values.DischargeM) ? "a sensor was lost"
                : settings != _settings ? "the settings changed"
                : pumps != _pumps ? "a pump started or stopped"
                : _values.DischargeM > capM ? "the discharge passed discharge.max_m"
                : Numeric.Abs(WatchedM - _restingM) > request.MaxDeviationM ? "the pressure moved by more than max_deviation_m"
                : null;
        }

        private void End(string phase, string cause)
        {
            _request = null;
            _settings = null;
            HasStepped = false;
            Drive(0.001);
            _events.StepTestChanged(phase, cause);
        }
    }
}
