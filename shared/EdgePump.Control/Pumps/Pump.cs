using EdgePump.Protocol;

namespace EdgePump.Control
{
    public enum PumpState
    {
        Ready,
        Resting,
        Running,
        Failed,
    }

    /// <summary>One pump's health, hours and run and rest times.</summary>
    internal sealed class Pump
    {
        private const double LongAgoS = 1e9;
        private const double UnreachableLimitS = 10;

        private DriveStatus _status;
        private double _sinceStartS = LongAgoS;
        private double _sinceStopS = LongAgoS;
        private double _unconfirmedS;
        private double _retryInS;
        private bool _isTakenOver;

        public bool IsOn { get; private set; }

        public double RunHours { get; set; }

        /// <summary>Why the pump cannot be used, or null.</summary>
        public string? Failure { get; private set; }

        /// <summary>How long the pump has been on without its drive saying so.</summary>
        public double UnconfirmedS => IsOn ? _unconfirmedS : 0;

        public void Observe(Settings settings, DriveStatus status, double dtS)
        {
            double feedbackS = settings.Number(ParameterId.PumpFeedbackS);
            bool isTurning = status == DriveStatus.Running || (IsOn && feedbackS == 0 && status == DriveStatus.Stopped);
            _status = status;
            _sinceStartS += dtS;
            _sinceStopS += dtS;
            _retryInS = _retryInS > dtS ? _retryInS - dtS : 0;
            _unconfirmedS = (IsOn && !isTurning) || status == DriveStatus.Unreachable ? _unconfirmedS + dtS : 0;
            if (isTurning)
            {
                RunHours += dtS / 3600;
            }

            bool isOverdue = _unconfirmedS > (feedbackS > 0 ? feedbackS : UnreachableLimitS);
            if (isOverdue && IsOn && status == DriveStatus.Stopped)
            {
                _retryInS = settings.Number(ParameterId.PumpRetryS);
            }

            Failure = status == DriveStatus.Faulted ? "the drive reports a fault"
                : isOverdue && status == DriveStatus.Unreachable ? "the drive does not answer"
                : _retryInS > 0 ? "no run feedback"
                : null;
        }

        public void Switch(bool isOn)
        {
            IsOn = isOn;
            _isTakenOver = false;
            if (isOn)
            {
                _sinceStartS = 0;
                _unconfirmedS = 0;
            }
            else
            {
                _sinceStopS = 0;
            }
        }

        /// <summary>For a pump that was found running, and so needs no time to come up to speed.</summary>
        public void MarkTakenOver() => _isTakenOver = true;

        public bool IsAtSpeed(double spinUpS) => IsOn && _unconfirmedS == 0 && (_isTakenOver || _sinceStartS >= spinUpS);

        public void Forgive() => _retryInS = 0;

        public bool HasRunFor(double seconds) => IsOn && _sinceStartS >= seconds;

        public PumpState State(Settings settings) =>
            Failure != null ? PumpState.Failed
            : IsOn ? PumpState.Running
            : _status == DriveStatus.Unreachable
                || _sinceStopS < settings.Number(ParameterId.PumpMinRestS)
                || _sinceStartS * settings.Number(ParameterId.PumpStartsPerHour) < 3600 ? PumpState.Resting
            : PumpState.Ready;
    }
}
