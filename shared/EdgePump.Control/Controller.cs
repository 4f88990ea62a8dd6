using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// The station's control, from measurements to outputs. It reads no clock and touches no hardware: a caller fills
    /// <see cref="Values"/>, calls <see cref="Step"/> with the time that passed, and reads the outputs.
    /// </summary>
    /// <remarks>
    /// Each step reads the drives' feedback, validates the sensors, checks the trips, lets the <see cref="Supervisor"/>
    /// pick the state, runs that state's <see cref="Strategy"/>, and updates the alarms.
    /// </remarks>
    public sealed partial class Controller
    {
        private const double LongestStepS = 0.25;

        private readonly IControlEvents _events;
        private readonly ControlParts _parts;
        private readonly StrategyRunner _runner;
        private readonly Trips _trips;
        private readonly SupplyAlarms _supplyAlarms;
        private Settings _settings;
        private double _inStateS;
        private double _sinceBootS;

        public Controller(Settings settings, IControlEvents events)
        {
            _settings = settings;
            _events = events;
            _parts = new ControlParts(settings, Values, events);
            _runner = new StrategyRunner(_parts);
            _trips = new Trips(_parts);
            _supplyAlarms = new SupplyAlarms(_parts) { IsInService = settings.Flag(ParameterId.Commissioned) };
            State = settings.Flag(ParameterId.Commissioned) ? StationState.Starting : StationState.Uncommissioned;
        }

        /// <summary>The readings, as the caller gives them.</summary>
        public ProcessValues Values { get; } = new();

        public Alarms Alarms => _parts.Alarms;

        public PumpSet Pumps => _parts.Pumps;

        public HeadLoss HeadLoss => _parts.HeadLoss;

        public StationState State { get; private set; }

        /// <summary>
        /// How often <see cref="Step"/> should run: as fast as the faster loop, and fast enough for the trips. In Hand
        /// it is every scan, so that the turn to Auto is seen at once.
        /// </summary>
        public double PeriodS => State == StationState.Hand ? 0 : Numeric.Min(LongestStepS,
            Numeric.Min(_settings.Number(ParameterId.DischargePeriodS), _settings.Number(ParameterId.EndPeriodS)));

        /// <summary>
        /// True once a trip has failed to stop a pump, until the trip is reset. The host then drops the permit relay,
        /// which disables the drives.
        /// </summary>
        public bool IsPermitWithdrawn { get; set; }

        /// <summary>False in Hand, where the wiring runs the pumps.</summary>
        public bool Runs(int pump) => Pumps.IsOn(pump) && State != StationState.Hand;

        /// <summary>Inside the speed limits for a pump that is on, and otherwise 0.</summary>
        public double SpeedPct(int pump) => Pumps.IsOn(pump) ? _runner.SpeedPctOf(pump) : 0;

        /// <summary>The opening to command, or NaN to leave the valve alone.</summary>
        public double ValvePct =>
            State == StationState.Uncommissioned && !_parts.Forced.IsValveForced ? double.NaN : _parts.Outputs.ValvePct;

        /// <summary>Takes new settings between steps, without a bump.</summary>
        public void Configure(Settings settings)
        {
            Settings before = _settings;
            _settings = settings;
            _runner.Configure(settings, before);
        }

        public void Step(double dtS)
        {
            if (double.IsNaN(dtS) || dtS <= 0)
            {
                return;
            }

            ControlParts parts = _parts;
            AdvanceTimers(dtS);
            _inStateS += dtS;
            parts.Pumps.Observe(Values, dtS);
            _runner.UpdateActivity(State, Values, dtS);
            parts.Check.Step(dtS);
            StepProtection(dtS);
            if (!MayForce)
            {
                parts.Forced.Clear();
            }

            bool isSteady = State == StationState.Running && !parts.Staging.IsChanging && parts.Check.MayLearnHeadLoss;
            parts.HeadLoss.Observe(parts.Values, isSteady, dtS);
            parts.Level.Observe(_settings, parts.Values.LevelM);
            parts.Test.Check(_settings, parts.Pumps.Running, dtS);
            Enter(Supervisor.Next(State, GatherConditions(dtS)));
            _runner.Step(State, dtS);
            UpdateDegradedAlarm();
            _supplyAlarms.Step(State, dtS);
        }

        /// <summary>
        /// Accounts for time in which no step ran. Timers see it, but the loops do not integrate over it.
        /// </summary>
        public void SkipGap(double gapS)
        {
            AdvanceTimers(gapS);
            _parts.Test.Abort("a gap between scans");
            _parts.Pressure.Resume();
        }

        /// <summary>For a fault in the software itself: stops the pumps, and latches until reset.</summary>
        public void TripOnFault(string cause)
        {
            Alarms.Set(Alarm.InternalFault, true, cause);
            _parts.Forced.Clear();
            Pumps.StopAll("trip");
        }

        /// <summary>
        /// Keeps the station tripped while a software fault ends every scan early. Nothing can then confirm that the
        /// pumps have stopped, so the permit is withdrawn after pump.stop_s.
        /// </summary>
        public void StayTripped(double faultyS)
        {
            if (State.IsAutomatic())
            {
                StationState before = State;
                State = StationState.Tripped;
                _events.StateChanged(before, State);
            }

            IsPermitWithdrawn |= State == StationState.Tripped && faultyS > _settings.Number(ParameterId.PumpStopS);
        }

        private void AdvanceTimers(double elapsedS)
        {
            ControlParts parts = _parts;
            _sinceBootS += elapsedS;
            parts.Alarms.AdvanceTimers(elapsedS);
            parts.Forced.AdvanceTimers(elapsedS);
            parts.Level.AdvanceTimers(elapsedS);
            parts.HeadLoss.AdvanceTimers(elapsedS);
            parts.Restart.AdvanceTimers(_settings, elapsedS);
        }

        // A pump may ignore its stop command. So one that runs on arms the trips too, and the permit is withdrawn if a
        // trip cannot stop it.
        private void StepProtection(double dtS)
        {
            PumpSet pumps = _parts.Pumps;
            bool isCommissioned = State != StationState.Uncommissioned;
            bool isPumping = pumps.Running > 0 || (isCommissioned && pumps.IsAnyReportedRunning);
            bool isArmed = isPumping || State.IsAutomatic() || (isCommissioned && _settings.Mode == ControlMode.Valve);
            _trips.Step(isArmed, isPumping, dtS);
            int pump = pumps.FirstNotStopping(State == StationState.Tripped ? _inStateS : 0);
            if (pump >= 0)
            {
                Alarms.Raise(
                    Alarm.PumpNotStopping,
                    "pump {0} is not known to have stopped after pump.stop_s, {1} s",
                    pump + 1,
                    _settings.Number(ParameterId.PumpStopS));
                IsPermitWithdrawn |= State == StationState.Tripped;
            }
            else if (!IsPermitWithdrawn)
            {
                Alarms.Clear(Alarm.PumpNotStopping);
            }
        }

        private Conditions GatherConditions(double dtS)
        {
            Strategy strategy = _runner.Strategy;
            bool isLost = strategy.IsSensorLost;
            bool isFilled = State == StationState.Filling && !isLost && strategy.IsFilled(_inStateS);

            // Pumps that Hand left running are taken over at once.
            bool mayStart =
                _sinceBootS >= _settings.Number(ParameterId.StartDelayS) || Pumps.Running > 0 || State.MayRunPumps();
            return (_settings.Flag(ParameterId.Commissioned) ? Conditions.Commissioned : 0)
                | (_settings.Mode == ControlMode.Sensor ? Conditions.SensorOnly : 0)
                | (Values.Selector == Selector.Hand ? Conditions.SelectorHand : 0)
                | (Values.Selector == Selector.Auto ? Conditions.SelectorAuto : 0)
                | (Alarms.IsTripped ? Conditions.Tripped : 0)
                | (IsStopped ? Conditions.StopCommanded : 0)
                | (mayStart ? Conditions.StartDelayOver : 0)
                | (Values.IsCalibrating ? Conditions.Calibrating : 0)
                | (isLost ? Conditions.SensorLost : 0)
                | (strategy.NeedsFill ? Conditions.NeedsFill : 0)
                | (isFilled ? Conditions.Filled : 0)
                | (_parts.Test.IsActive ? Conditions.TestActive : 0)
                | _parts.Sleep.Step(_settings, _parts.Values, State, _inStateS, dtS);
        }

        private void Enter(StationState next)
        {
            // A fill's time runs from the start of its pump.
            if (next != State || (State == StationState.Filling && Pumps.Running == 0))
            {
                _inStateS = 0;
            }

            if (next != State)
            {
                StationState before = State;
                State = next;
                _events.StateChanged(before, next);
                _runner.Enter(next, before);
            }
        }

        private void UpdateDegradedAlarm()
        {
            string? cause = WhyDegraded();
            Alarms.Set(Alarm.Degraded, cause != null, cause ?? "");
        }

        private string? WhyDegraded()
        {
            if (State == StationState.Fallback)
            {
                return "no sensor to control on";
            }

            if (State.ClosesLoop() && _parts.Check.IsDischargeEstimated)
            {
                return "no discharge pressure: running on the curve and the sensors that are left";
            }

            if (State.ClosesLoop() && _parts.Check.IsLevelEstimated)
            {
                return "no level: running on the discharge pressure";
            }

            if (State != StationState.Running || !_settings.HoldsPressure || !_parts.Pressure.IsDegraded)
            {
                return null;
            }

            return _parts.Pressure.Available == ControlLoop.Estimated
                ? "no end pressure: running on the head-loss curve"
                : "no end pressure or head-loss curve: holding discharge.setpoint_m";
        }
    }
}
