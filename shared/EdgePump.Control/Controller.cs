using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// The station's control, from measurements to outputs. It reads no clock and touches no hardware: a caller fills
    /// <see cref="Values"/>, calls <see cref="Step"/> with the time that passed, and reads the outputs.
    /// </summary>
    public sealed partial class Controller
    {
        private const double LongestStepS = 0.25;

        private readonly IControlEvents _events;
        private readonly Operation _operation;
        private readonly Trips _trips;
        private Settings _settings;
        private double _inStateS;
        private double _sinceBootS;

        public Controller(Settings settings, IControlEvents events)
        {
            _settings = settings;
            _events = events;
            Alarms = new Alarms(events);
            Pumps = new PumpSet(settings, events, Alarms);
            HeadLoss = new HeadLoss(settings);
            _trips = new Trips(Alarms);
            _operation = new Operation(settings, Values, Pumps, HeadLoss, Alarms, events);
            State = settings.Flag(ParameterId.Commissioned) ? StationState.Starting : StationState.Uncommissioned;
        }

        public ProcessValues Values { get; } = new();

        public Alarms Alarms { get; }

        public PumpSet Pumps { get; }

        public HeadLoss HeadLoss { get; }

        public StationState State { get; private set; }

        /// <summary>
        /// How often <see cref="Step"/> should run: as fast as the faster loop, and fast enough for the trips. In Hand it
        /// is every scan, so that the run contacts close before the drives notice the turn to Auto.
        /// </summary>
        public double PeriodS => State == StationState.Hand ? 0 : Numeric.Min(LongestStepS,
            Numeric.Min(_settings.Number(ParameterId.DischargePeriodS), _settings.Number(ParameterId.EndPeriodS)));

        /// <summary>True from the moment that a trip's stop is found unconfirmed, until the trip is reset.</summary>
        public bool IsPermitWithdrawn { get; set; }

        /// <summary>In Hand the wiring runs the pumps, and these outputs are off.</summary>
        public bool Runs(int pump) => Pumps.IsOn(pump) && State != StationState.Hand;

        /// <summary>Inside the speed limits for a pump that is on, and otherwise 0.</summary>
        public double SpeedPct(int pump) => Pumps.IsOn(pump) ? _operation.SpeedPctOf(pump) : 0;

        /// <summary>The opening to command, or NaN to leave the valve alone.</summary>
        public double ValvePct => State == StationState.Uncommissioned && !_operation.Forced.IsValveForced ? double.NaN : _operation.ValvePct;

        /// <summary>Takes new settings between steps, without a bump.</summary>
        public void Configure(Settings settings)
        {
            _settings = settings;
            Pumps.Configure(settings);
            HeadLoss.Configure(settings);
            _operation.Configure(settings);
        }

        public void Step(double dtS)
        {
            if (double.IsNaN(dtS) || dtS <= 0)
            {
                return;
            }

            Age(dtS);
            _inStateS += dtS;
            Pumps.Observe(Values, dtS);
            bool drivesSomething = Pumps.Running > 0 || State.IsAutomatic()
                || (_settings.Mode == ControlMode.Valve && State != StationState.Uncommissioned);
            _trips.Step(_settings, Values, drivesSomething, Pumps.Running > 0, dtS);
            if (!MayForce)
            {
                _operation.Forced.Clear();
            }

            HeadLoss.Observe(Values, State == StationState.Running && !_operation.Staging.IsChanging, dtS);
            _operation.Test.Check(_settings, Pumps.Running, dtS);
            Enter(Supervisor.Next(State, SenseConditions(dtS)));
            _operation.Step(State, dtS);
            RaiseDegraded();
        }

        /// <summary>For time in which no step ran. Whatever expires sees it; the loops do not integrate over it.</summary>
        public void SkipGap(double gapS)
        {
            Age(gapS);
            _operation.Test.Abort("a gap between scans");
            _operation.Pressure.Resume();
        }

        /// <summary>For a fault in the software itself: stops the pumps, and latches until reset.</summary>
        public void TripOnFault(string cause)
        {
            Alarms.Set(Alarm.InternalFault, true, cause);
            _operation.Forced.Clear();
            Pumps.StopAll("trip");
        }

        private void Age(double elapsedS)
        {
            _sinceBootS += elapsedS;
            _operation.Forced.Age(elapsedS);
            _operation.Level.Age(elapsedS);
            HeadLoss.Age(elapsedS);
        }

        private Conditions SenseConditions(double dtS)
        {
            ControlMode mode = _settings.Mode;
            bool isLost = mode == ControlMode.Level ? double.IsNaN(Values.LevelM) : _operation.NeedsPressure && double.IsNaN(Values.DischargeM);
            bool isFilled = State == StationState.Filling && !isLost
                && (!_operation.VariesSpeed || _operation.Pressure.IsFilled || _inStateS >= _settings.Number(ParameterId.FillTimeoutS));

            // Pumps that Hand left running are taken over at once.
            bool mayStart = _sinceBootS >= _settings.Number(ParameterId.StartDelayS) || Pumps.Running > 0 || State.MayRunPumps();
            return (_settings.Flag(ParameterId.Commissioned) ? Conditions.Commissioned : 0)
                | (mode == ControlMode.Sensor ? Conditions.SensorOnly : 0)
                | (Values.Selector == Selector.Hand ? Conditions.SelectorHand : Values.Selector == Selector.Auto ? Conditions.SelectorAuto : 0)
                | (Alarms.IsTripped ? Conditions.Tripped : 0)
                | (IsStopped ? Conditions.StopCommanded : 0)
                | (mayStart ? Conditions.StartDelayOver : 0)
                | (Values.IsCalibrating ? Conditions.Calibrating : 0)
                | (isLost ? Conditions.SensorLost : 0)
                | (_operation.VariesSpeed && _operation.HasNoPumpToHand ? Conditions.NeedsFill : 0)
                | (isFilled ? Conditions.Filled : 0)
                | (_operation.Test.IsActive ? Conditions.TestActive : 0)
                | _operation.Sleep.Step(_settings, Values, State, _inStateS, dtS);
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
                _operation.Enter(next, before);
            }
        }

        private void RaiseDegraded()
        {
            bool isOpen = State == StationState.Fallback;
            bool isSecondBest = State == StationState.Running && _operation.NeedsPressure && _operation.Pressure.IsDegraded;
            Alarms.Set(Alarm.Degraded, isOpen || isSecondBest, isOpen ? "no sensor to control on"
                : _operation.Loop == ControlLoop.Estimated ? "no end pressure: running on the head-loss curve"
                : "no end pressure or head-loss curve: holding discharge.setpoint_m");
            if (_settings.Mode != ControlMode.Level)
            {
                Alarms.Set(Alarm.LevelLimit, false, "");
            }
        }
    }
}
