using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>The common speed and the valve's opening, with their commissioned limits and rates.</summary>
    internal sealed class Outputs
    {
        /// <summary>Before the staging trim and the limits.</summary>
        public double SpeedPct;

        /// <summary>NaN until the valve has first been needed.</summary>
        public double ValvePct = double.NaN;

        public double MinSpeedPct;

        private readonly ProcessValues _values;
        private Settings _settings;
        private DaySchedule? _valveSchedule;
        private double _maxSpeedPct;

        public Outputs(Settings settings, ProcessValues values)
        {
            _settings = settings;
            _values = values;
        }

        public void Configure(Settings settings)
        {
            _settings = settings;
            MinSpeedPct = settings.Number(ParameterId.PumpMinSpeedPct);
            _maxSpeedPct = settings.Number(ParameterId.PumpMaxSpeedPct);
            _valveSchedule = settings.Schedule(ParameterId.ValveSchedule);
        }

        public void RampSpeed(double targetPct, double dtS) =>
            SpeedPct = Numeric.Slew(
                LimitSpeed(SpeedPct), LimitSpeed(targetPct), _settings.Number(ParameterId.FillRampPctS) * dtS);

        public void MoveValve(double targetPct, double dtS) =>
            ValvePct = Numeric.Slew(
                TakeOverValve(), LimitValve(targetPct), _settings.Number(ParameterId.ValveRatePctS) * dtS);

        /// <summary>Starts to command the valve, from where it is, and returns its opening.</summary>
        public double TakeOverValve()
        {
            double openingPct = double.IsNaN(ValvePct) ? _values.ValvePct : ValvePct;
            if (double.IsNaN(openingPct))
            {
                openingPct = _settings.Number(ParameterId.ValveStartPct);
            }

            ValvePct = LimitValve(openingPct);
            return ValvePct;
        }

        /// <summary>Follows the opening that the valve reports, while the station is in Hand.</summary>
        public void FollowValve() =>
            ValvePct = double.IsNaN(_values.ValvePct) ? ValvePct : LimitValve(_values.ValvePct);

        /// <summary>Gives the loops the valve's limits, with the schedule's.</summary>
        public void LimitOpening(Actuator actuator, double ceilingPct)
        {
            double ratePctS = _settings.Number(ParameterId.ValveRatePctS);
            double defaultPct = _settings.Number(ParameterId.ValveDefaultPct);
            double scheduledPct =
                _valveSchedule == null ? defaultPct : _valveSchedule.ValueAt(_values.LocalMinutes, defaultPct);
            double highPct = LimitValve(Numeric.Min(scheduledPct, ceilingPct));
            actuator.Limit(LimitValve(0), highPct, ratePctS, ratePctS);
        }

        public double LimitSpeed(double pct) => Numeric.Clamp(pct, MinSpeedPct, _maxSpeedPct);

        private double LimitValve(double pct) =>
            Numeric.Clamp(pct, _settings.LowestValvePct, _settings.Number(ParameterId.ValveMaxPct));
    }
}
