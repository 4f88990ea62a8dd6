using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Normal running under a pressure loop, with what rides on it: neighbours' help, the guard and the cap.
    /// </summary>
    internal sealed class PressureRegulator
    {
        private const double CapAlarmDelayS = 30;
        private const double CapMarginM = 0.5;
        private const double AlarmClearS = 10;

        private readonly OnDelay _atCap = new();
        private readonly OnDelay _offCap = new();
        private readonly PressureControl _pressure;
        private readonly ProcessValues _values;
        private readonly Alarms _alarms;
        private double _capM;

        public PressureRegulator(PressureControl pressure, ProcessValues values, Alarms alarms)
        {
            _pressure = pressure;
            _values = values;
            _alarms = alarms;
            Guard = new OscillationGuard(alarms);
        }

        public ConsensusHelp Help { get; } = new();

        public OscillationGuard Guard { get; }

        public CapGuard Cap { get; } = new();

        public void Configure(Settings settings, Settings before)
        {
            _capM = settings.Number(ParameterId.DischargeMaxM);
            Help.Configure(settings);

            // New gains are the technician's answer to the guard.
            if (
                settings.Differs(before, ParameterId.EndKp)
                || settings.Differs(before, ParameterId.EndTiS)
                || settings.Differs(before, ParameterId.DischargeKp)
                || settings.Differs(before, ParameterId.DischargeTiS)
                || settings.Differs(before, ParameterId.GuardEnabled))
            {
                Guard.Reset();
            }

            _pressure.Tune(Guard.GainScale);
        }

        public void ResetGuard()
        {
            Guard.Reset();
            _pressure.Tune(Guard.GainScale);
        }

        public void Step(Settings settings, bool isStaging, double dtS)
        {
            bool isAtCap = _pressure.DischargeSetpointM >= settings.Number(ParameterId.DischargeMaxM) - CapMarginM;
            if (_pressure.Available == ControlLoop.Cascade && _pressure.Loop == ControlLoop.Cascade)
            {
                int blocked =
                    isAtCap || _pressure.IsShort ? 1
                    : _pressure.IsSurplus || _pressure.DischargeSetpointM <= settings.Number(ParameterId.DischargeMinM)
                        ? -1
                    : 0;
                Help.Step(settings, _values.EndM - _pressure.EndSetpointM, Guard.AllowsConsensus, blocked, dtS);
            }
            else
            {
                Help.Withdraw(dtS);
            }

            _pressure.Step(Help, isStaging, dtS);
            bool hasEnd = _pressure.Available is ControlLoop.Parallel or ControlLoop.Cascade;
            double pressureM = hasEnd ? _values.EndM : _values.DischargeM;
            if (Guard.Step(settings, pressureM, _pressure.OutputPct, dtS))
            {
                _pressure.Tune(Guard.GainScale);
            }

            bool wantsMore = hasEnd
                ? _pressure.EndSetpointM - pressureM > CapMarginM
                : _pressure.Loop == ControlLoop.Estimated;
            RaiseCapAlarm(isAtCap && wantsMore, dtS);
        }

        /// <summary>For every step in which <see cref="Step"/> does not run.</summary>
        public void StandBy(double dtS)
        {
            Help.Withdraw(dtS);
            Guard.Pause();
            RaiseCapAlarm(false, dtS);
        }

        private void RaiseCapAlarm(bool isShortAtCap, double dtS)
        {
            if (_atCap.Step(isShortAtCap, CapAlarmDelayS, dtS))
            {
                _alarms.Raise(
                    Alarm.DischargeCap,
                    "the discharge is {0} m, held at discharge.max_m, {1} m, with the far end short: "
                        + "a burst or a fire?",
                    _values.DischargeM,
                    _capM);
            }
            else if (Cap.IsActive)
            {
                _alarms.Raise(
                    Alarm.DischargeCap,
                    "the discharge is {0} m, past discharge.max_m, {1} m, and the output is held back",
                    _values.DischargeM,
                    _capM);
            }

            if (_offCap.Step(!isShortAtCap && !Cap.IsActive, AlarmClearS, dtS))
            {
                _alarms.Clear(Alarm.DischargeCap);
            }
        }
    }
}
