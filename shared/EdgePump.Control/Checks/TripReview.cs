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
        private const double ValveTravelPct = 4.5;
        private const double RunDownShare = 0.6;

        private readonly CrossCheck _check;
        private readonly StillnessWatch _discharge;
        private double _trippedS;
        private double _outputAtTripPct;
        private bool _isBeyondPumps;

        public TripReview(CrossCheck check, StillnessWatch discharge)
        {
            _check = check;
            _discharge = discharge;
        }

        /// <summary>Returns true when the reading that caused the trip is proved false.</summary>
        public bool Step(Settings settings, Situation situation, bool isTripped, double dtS)
        {
            OperatingPoint now = _check.Now;
            if (!isTripped)
            {
                _trippedS = 0;
                _outputAtTripPct = now.OutputPct;
                _isBeyondPumps = IsBeyondPumps(settings, situation) || (_isBeyondPumps && double.IsNaN(now.DischargeM));
                return false;
            }

            _trippedS += dtS;
            bool isValve = settings.Mode == ControlMode.Valve;
            bool haveRunDown = now.Pumps == 0 && now.OutputPct <= (RunDownShare * _outputAtTripPct) + 1;
            bool hasActed = isValve ? _outputAtTripPct - now.OutputPct >= ValveTravelPct : _isBeyondPumps && haveRunDown;
            bool isFollowed = !isValve || double.IsNaN(situation.ReportedPct) || situation.ReportedPct < now.OutputPct + 1;

            // Nobody is waiting for water from a station that was stopped.
            if (!hasActed || !isFollowed || _trippedS < StoppedS || situation.State != StationState.Tripped || situation.IsStopped)
            {
                return false;
            }

            if (double.IsNaN(now.DischargeM))
            {
                return !isValve;
            }

            bool ignoresStop = _discharge.StillS >= _trippedS - 1.5 && !(isValve && _check.HasNoFlow && !_isBeyondPumps);
            bool isContradicted = _check.Main.CertainS >= _check.ResponseS / 2 && _check.Main.ValueM > 0;
            return ignoresStop || isContradicted;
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

            bool isAboveShutoff = _check.Unmetered.IsKnown && now.DischargeM > _check.Unmetered.ShutoffDischargeM(now) + _check.ToleranceM;
            bool isAboveCurve = _check.IsMetered && _check.Supply.CertainS > 0 && _check.Supply.ValueM > 0;
            return !situation.IsSupplying || isAboveShutoff || isAboveCurve;
        }
    }
}
