namespace EdgePump.Control
{
    /// <summary>
    /// Suspends the end loop after a step test, while the far end still shows the step: the loop would answer it with a
    /// step the other way. The hold lasts 1 to 5 minutes, and ends at once when the far end does something that the
    /// step cannot explain.
    /// </summary>
    internal sealed class StepTestRecovery
    {
        // The far end may show nothing for a dead time, which the station does not know.
        private const double ShortestS = 60;
        private const double LongestS = 300;

        // After the shortest time the hold goes on only while each review finds the far end this much nearer.
        private const double ReviewS = 15;
        private const double MinDecayRatio = 0.95;
        private const double BackM = 0.15;

        private const double UnexplainedM = 1;

        // The hold is short and renewed in each step, so that little of it is left over when the station stops.
        private const double HoldS = 1;

        private readonly PressureLoops _pressure;
        private readonly ProcessValues _values;
        private double _dischargeM;
        private double _endSetpointM;
        private double _restingEndM;
        private double _lowestM;
        private double _highestM;
        private double _elapsedS;
        private double _reviewedS;
        private double _reviewedOffM;

        public StepTestRecovery(PressureLoops pressure, ProcessValues values)
        {
            _pressure = pressure;
            _values = values;
        }

        public bool IsActive { get; private set; }

        // False once another state, mode or setpoint has taken over.
        private bool IsStillWanted => _pressure.Available is ControlLoop.Cascade or ControlLoop.Parallel
            && _pressure.Loop == ControlLoop.Discharge
            && _pressure.DischargeSetpointM == _dischargeM
            && _pressure.EndSetpointM == _endSetpointM;

        /// <summary>Call it with the discharge setpoint put back.</summary>
        /// <param name="reachedM">How far the step moved the discharge, with its sign.</param>
        public void Begin(double restingEndM, double reachedM)
        {
            _dischargeM = _pressure.DischargeSetpointM;
            _endSetpointM = _pressure.EndSetpointM;
            _restingEndM = restingEndM;
            _lowestM = Numeric.Min(reachedM, 0) - UnexplainedM;
            _highestM = Numeric.Max(reachedM, 0) + UnexplainedM;
            _elapsedS = 0;
            _reviewedS = 0;
            IsActive = true;
            Step(0);
        }

        public void Cancel() => IsActive = false;

        public void Step(double dtS)
        {
            IsActive = IsActive && IsStillWanted && EndStillShowsStep(dtS);
            if (IsActive)
            {
                _pressure.HoldDischarge(_dischargeM, dtS + HoldS);
            }
        }

        private bool EndStillShowsStep(double dtS)
        {
            _elapsedS += dtS;
            double movedM = _values.EndM - _restingEndM;
            if (double.IsNaN(movedM) || movedM < _lowestM || movedM > _highestM || _elapsedS > LongestS)
            {
                return false;
            }

            if (_elapsedS < _reviewedS + ReviewS)
            {
                return true;
            }

            double offM = Numeric.Abs(movedM);
            bool isComingBack = offM > BackM && offM < MinDecayRatio * _reviewedOffM;
            _reviewedS = _elapsedS;
            _reviewedOffM = offM;
            return _elapsedS < ShortestS || isComingBack;
        }
    }
}
