using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>Overpressure and dry run: they stop the station and latch until reset.</summary>
    internal sealed class Trips
    {
        private readonly OnDelay _overpressure = new();
        private readonly OnDelay _dryRun = new();
        private readonly Alarms _alarms;
        private bool _isOverpressure;
        private bool _isDry;

        public Trips(Alarms alarms) => _alarms = alarms;

        /// <param name="isArmed">False while the station drives nothing, so that it cannot be the cause.</param>
        public void Step(Settings settings, ProcessValues values, bool isArmed, bool isPumping, double dtS)
        {
            // A pressure that goes on up and out of the sensor's range must still trip.
            _isOverpressure = double.IsNaN(values.DischargeM)
                ? _isOverpressure && isArmed && !_alarms.IsActive(Alarm.Overpressure)
                : values.DischargeM > settings.Number(ParameterId.TripOverpressureM);
            _isDry = values.IsDry || (!double.IsNaN(values.SuctionM) && values.SuctionM < settings.Number(ParameterId.TripSuctionM));
            if (_overpressure.Step(isArmed && _isOverpressure, settings.Number(ParameterId.TripOverpressureS), dtS))
            {
                _alarms.Set(Alarm.Overpressure, true, "the discharge rose above trip.overpressure_m");
            }

            if (_dryRun.Step(isPumping && _isDry, settings.Number(ParameterId.TripDryRunS), dtS))
            {
                _alarms.Set(Alarm.DryRun, true, values.IsDry ? "the dry-run contact opened" : "the suction fell below trip.suction_m");
            }
        }

        /// <summary>Clears each trip whose cause has gone. Returns why one stays, or null.</summary>
        public string? Reset()
        {
            _alarms.Set(Alarm.InternalFault, false, "");
            _alarms.Set(Alarm.StateLost, false, "");
            _alarms.Set(Alarm.Overpressure, _isOverpressure && _alarms.IsActive(Alarm.Overpressure), "");
            _alarms.Set(Alarm.DryRun, _isDry && _alarms.IsActive(Alarm.DryRun), "");
            return _alarms.IsActive(Alarm.Overpressure) ? "the discharge is still above trip.overpressure_m"
                : _alarms.IsActive(Alarm.DryRun) ? "the pumps still have no water"
                : null;
        }
    }
}
