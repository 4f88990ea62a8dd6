using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Finds out whether an overpressure trip was spurious, so that a false reading does not leave a town without water
    /// until someone resets it.
    /// </summary>
    /// <remarks>
    /// The trip always acts first. It is judged spurious only if the pumps could not have made that pressure and, once
    /// they have run down, the reading has stayed flat, has left its range at the trip, or is contradicted by the far
    /// end. A valve must have closed some way instead. The trip stands for good when the reading comes down, when a
    /// person intervenes, and after some minutes.
    /// </remarks>
    internal sealed class SpuriousTripCheck
    {
        // Nothing is concluded until the trip is this old.
        private const double MinTrippedS = 4;

        // A reading that is lost within this time of the trip has left its range with it.
        private const double LostAtTripS = 2;

        // The trip stands once it is this much older than the far end's response time.
        private const double LongestS = 180;

        // The supply has been cut back once a valve has closed this far, or the speed is down to this share.
        private const double ValveTravelPct = 4.5;
        private const double RunDownShare = 0.6;

        // A reading that went flat within this time of the trip has ignored the stop.
        private const double FlatMarginS = 1.5;

        private readonly ResidualGenerator _residuals;
        private readonly FlatlineDetector _discharge;
        private double _trippedS;
        private double _outputAtTripPct;
        private bool _wasImpossible;
        private bool _wasLost;
        private bool _isTripGenuine;

        public SpuriousTripCheck(ResidualGenerator residuals, FlatlineDetector discharge)
        {
            _residuals = residuals;
            _discharge = discharge;
        }

        /// <summary>Returns true when the reading that caused the trip is proved false.</summary>
        public bool Step(Settings settings, StationActivity activity, bool isTripped, double dtS)
        {
            OperatingPoint now = _residuals.Now;
            bool isLost = double.IsNaN(now.DischargeM);
            if (!isTripped)
            {
                _trippedS = 0;
                _isTripGenuine = false;
                _outputAtTripPct = now.OutputPct;
                _wasImpossible = IsImpossiblePressure(settings, activity) || (_wasImpossible && isLost);
                _wasLost = isLost;
                return false;
            }

            // A reading that comes down has followed the stop. One that is lost later says nothing about the trip, and
            // pumps must not start by themselves under someone who has come to look.
            _trippedS += dtS;
            _wasLost |= isLost && _trippedS <= LostAtTripS;
            bool hasFollowed = !isLost && now.DischargeM <= settings.Number(ParameterId.TripOverpressureM);
            _isTripGenuine |=
                hasFollowed
                || (isLost && !_wasLost)
                || _trippedS > _residuals.EndResponseS + LongestS
                || activity.State is StationState.Hand or StationState.Off
                || activity.IsStopped
                || activity.IsCalibrating;
            if (_isTripGenuine || _trippedS < MinTrippedS || activity.State != StationState.Tripped)
            {
                return false;
            }

            return settings.Mode == ControlMode.Valve ? ValveProvesFalse(settings, activity) : PumpsProveFalse();
        }

        private bool IgnoresStop => _discharge.FlatS >= _trippedS - FlatMarginS;

        private bool IsContradictedByEnd =>
            _residuals.Pipeline.SignificantS >= _residuals.EndResponseS / 2 && _residuals.Pipeline.ValueM > 0;

        private bool PumpsProveFalse()
        {
            OperatingPoint now = _residuals.Now;
            bool haveRunDown = now.Pumps == 0 && now.OutputPct <= (RunDownShare * _outputAtTripPct) + 1;
            return _wasImpossible
                && haveRunDown
                && (double.IsNaN(now.DischargeM) || IgnoresStop || IsContradictedByEnd);
        }

        // A valve that is wide open, or passes no water, can close a long way before a true pressure moves. One that
        // has failed open ignores its pilot altogether, so there only the far end is proof.
        private bool ValveProvesFalse(Settings settings, StationActivity activity)
        {
            OperatingPoint now = _residuals.Now;
            bool hasClosed = _outputAtTripPct - now.OutputPct >= ValveTravelPct;
            bool isFollowed = double.IsNaN(activity.ReportedPct) || activity.ReportedPct < now.OutputPct + 1;
            if (!hasClosed || !isFollowed || double.IsNaN(now.DischargeM))
            {
                return false;
            }

            bool wasThrottling =
                !settings.HasPilot
                && !double.IsNaN(_residuals.LastConsistent.DischargeM)
                && _outputAtTripPct < ValveModel.ThrottlingLimitPct
                && _residuals.LastConsistent.OutputPct < ValveModel.ThrottlingLimitPct;
            return (wasThrottling && _wasImpossible && IgnoresStop) || IsContradictedByEnd;
        }

        // True when the reading is above the trip, and the supply could not have made that pressure.
        private bool IsImpossiblePressure(Settings settings, StationActivity activity)
        {
            OperatingPoint now = _residuals.Now;
            if (double.IsNaN(now.DischargeM) || now.DischargeM <= settings.Number(ParameterId.TripOverpressureM))
            {
                return false;
            }

            if (settings.Mode == ControlMode.Valve)
            {
                return !_residuals.HasNoFlow;
            }

            // A reservoir or another station can hold a true pressure above the trip while these pumps stand.
            if (!activity.IsSupplying)
            {
                return settings.Mode != ControlMode.Level && !settings.Flag(ParameterId.CheckSharedMain);
            }

            bool isAboveShutoff = _residuals.Unmetered.IsKnown
                && now.DischargeM > _residuals.Unmetered.ShutoffDischargeM(now) + _residuals.ToleranceM;
            bool isAboveCurve =
                _residuals.IsMetered && _residuals.Supply.SignificantS > 0 && _residuals.Supply.ValueM > 0;
            return isAboveShutoff || isAboveCurve;
        }
    }
}
