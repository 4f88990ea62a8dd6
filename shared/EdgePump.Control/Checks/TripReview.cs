using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Looks again at an overpressure trip once the pumps have stopped. A false reading must not leave a town without
    /// water until someone resets it. The trip is false only when the pumps could not have made that pressure, and the
    /// reading has then ignored their stop or the far end contradicts it.
    /// </summary>
    internal sealed class TripReview
    {
        private const double StoppedS = 4;
        private const double LostS = 2;
        private const double LongestS = 180;
        private const double ValveTravelPct = 4.5;
        private const double RunDownShare = 0.6;

        private readonly CrossCheck _check;
        private readonly StillnessWatch _discharge;
        private double _trippedS;
        private double _outputAtTripPct;
        private bool _isBeyondPumps;
        private bool _wasLost;
        private bool _isUpheld;

        public TripReview(CrossCheck check, StillnessWatch discharge)
        {
            _check = check;
            _discharge = discharge;
        }

        /// <summary>Returns true when the reading that caused the trip is proved false.</summary>
        public bool Step(Settings settings, Situation situation, bool isTripped, double dtS)
        {
            OperatingPoint now = _check.Now;
            bool isLost = double.IsNaN(now.DischargeM);
            if (!isTripped)
            {
                _trippedS = 0;
                _isUpheld = false;
                _outputAtTripPct = now.OutputPct;
                _isBeyondPumps = IsBeyondPumps(settings, situation) || (_isBeyondPumps && isLost);
                _wasLost = isLost;
                return false;
            }

            // A reading that comes down has followed the stop. One that is lost later says nothing about the trip, and
            // pumps must not start by themselves under someone who has come to look.
            _trippedS += dtS;
            _wasLost |= isLost && _trippedS <= LostS;
            bool hasFollowed = !isLost && now.DischargeM <= settings.Number(ParameterId.TripOverpressureM);
            _isUpheld |=
                hasFollowed
                || (isLost && !_wasLost)
                || _trippedS > _check.ResponseS + LongestS
                || situation.State is StationState.Hand or StationState.Off
                || situation.IsStopped
                || situation.IsCalibrating;
            if (_isUpheld || _trippedS < StoppedS || situation.State != StationState.Tripped)
            {
                return false;
            }

            return settings.Mode == ControlMode.Valve ? ValveProvesFalse(situation) : PumpsProveFalse();
        }

        private bool IgnoresStop => _discharge.StillS >= _trippedS - 1.5;

        private bool IsContradicted => _check.Main.CertainS >= _check.ResponseS / 2 && _check.Main.ValueM > 0;

        private bool PumpsProveFalse()
        {
            OperatingPoint now = _check.Now;
            bool haveRunDown = now.Pumps == 0 && now.OutputPct <= (RunDownShare * _outputAtTripPct) + 1;
            return _isBeyondPumps && haveRunDown && (double.IsNaN(now.DischargeM) || IgnoresStop || IsContradicted);
        }

        // A valve that is wide open, or passes no water, can close a long way before a true pressure moves.
        private bool ValveProvesFalse(Situation situation)
        {
            OperatingPoint now = _check.Now;
            bool hasClosed = _outputAtTripPct - now.OutputPct >= ValveTravelPct;
            bool isFollowed = double.IsNaN(situation.ReportedPct) || situation.ReportedPct < now.OutputPct + 1;
            if (!hasClosed || !isFollowed || double.IsNaN(now.DischargeM))
            {
                return false;
            }

            bool wasThrottling = !double.IsNaN(_check.Agreed.DischargeM) && _outputAtTripPct < ValveModel.AuthorityPct
                && _check.Agreed.OutputPct < ValveModel.AuthorityPct;
            return (wasThrottling && _isBeyondPumps && IgnoresStop) || IsContradicted;
        }

        private bool IsBeyondPumps(Settings settings, Situation situation)
        {
            OperatingPoint now = _check.Now;
            if (double.IsNaN(now.DischargeM) || now.DischargeM <= settings.Number(ParameterId.TripOverpressureM))
            {
                return false;
            }

            if (settings.Mode == ControlMode.Valve)
            {
                return !_check.HasNoFlow;
            }

            bool isAboveShutoff = _check.Unmetered.IsKnown
                && now.DischargeM > _check.Unmetered.ShutoffDischargeM(now) + _check.ToleranceM;
            bool isAboveCurve = _check.IsMetered && _check.Supply.CertainS > 0 && _check.Supply.ValueM > 0;
            return !situation.IsSupplying || isAboveShutoff || isAboveCurve;
        }
    }
}
