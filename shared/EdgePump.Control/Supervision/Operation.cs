using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>What the pumps and the valve do in each state of the <see cref="Supervisor"/>.</summary>
    internal sealed class Operation
    {
        private const double SpinUpLags = 3;

        private readonly ProcessValues _values;
        private readonly PumpSet _pumps;
        private readonly Alarms _alarms;
        private readonly PumpCurve _curve = new();
        private readonly Outputs _outputs;
        private Settings _settings;
        private ControlLoop _openLoop;

        public Operation(Settings settings, ProcessValues values, PumpSet pumps, HeadLoss headLoss, Alarms alarms, IControlEvents events)
        {
            _settings = settings;
            _values = values;
            _pumps = pumps;
            _alarms = alarms;
            _outputs = new Outputs(settings, values);
            Pressure = new PressureControl(settings, values, _curve, headLoss);
            Regulator = new PressureRegulator(Pressure, values, alarms);
            Staging = new Staging(pumps, _curve, Pressure);
            Sleep = new SleepWatch(Pressure, pumps);
            Test = new StepTest(Pressure, values, events);
            Configure(settings);
        }

        public PressureControl Pressure { get; }

        public PressureRegulator Regulator { get; }

        public Staging Staging { get; }

        public SleepWatch Sleep { get; }

        public StepTest Test { get; }

        public LevelControl Level { get; } = new();

        public ForcedOutputs Forced { get; } = new();

        public ControlLoop Loop => _openLoop != ControlLoop.None ? _openLoop : Pressure.Loop;

        public double ValvePct => _outputs.ValvePct;

        /// <summary>The common speed of the running pumps, with the staging trim.</summary>
        public double SpeedPct => _outputs.LimitSpeed(_outputs.SpeedPct + Staging.TrimPct);

        /// <summary>True when a loop sets the pumps' speed; otherwise they run flat out.</summary>
        public bool VariesSpeed => _settings.VariesSpeed;

        public bool NeedsPressure => VariesSpeed || (MovesValve && (ValveLoop)_settings.Whole(ParameterId.ValveLoop) != ValveLoop.Schedule);

        /// <summary>True when no pump runs and none is about to replace one that has just failed.</summary>
        public bool HasNoPumpToHand => _pumps.Running == 0 && (Pressure.Loop == ControlLoop.None || _pumps.NextToStart() < 0);

        private bool MovesValve => _settings.Mode == ControlMode.Valve;

        public double SpeedPctOf(int pump) =>
            _outputs.LimitSpeed(Forced.IsPumpForced(pump) ? Forced.SpeedPct(pump) : _outputs.SpeedPct + Staging.TrimPctOf(pump));

        public void Configure(Settings settings)
        {
            Settings before = _settings;
            _settings = settings;
            if (settings.AnyDiffers(before, ParameterId.PumpShutoffHeadM, ParameterId.PumpSuctionM))
            {
                // A ramp must end on the curve that it began on.
                Staging.Adopt();
            }

            _outputs.Configure(settings);
            _curve.Configure(settings);
            Pressure.Configure(settings);
            Regulator.Configure(settings, before);
            if (before.Mode != settings.Mode && (!before.VariesSpeed || !VariesSpeed))
            {
                // The loops change actuator.
                Test.Abort("the mode changed");
                Staging.Adopt();
                Level.Adopt(_pumps.Running);
                Level.DropPlan();
                LimitActuator(false);
                OpenLoops();
            }
        }

        public void Enter(StationState state, StationState before)
        {
            Forced.Clear();
            if (state != StationState.Testing)
            {
                Test.Abort("the station left its closed loop");
            }

            if (before != StationState.Filling || state != StationState.Running)
            {
                Staging.Adopt();
            }

            Level.Adopt(_pumps.Running);
            if (before == StationState.Sleeping)
            {
                _outputs.SpeedPct = Sleep.RestingSpeedPct;
                OpenLoops();
            }
            else if (Pressure.Loop == ControlLoop.None)
            {
                // The loops may have stood by without a pressure to follow.
                Pressure.Track(Pressure.OutputPct);
            }
        }

        public void Step(StationState state, double dtS)
        {
            _openLoop = ControlLoop.None;
            bool isInControl = state.ClosesLoop() && _settings.Mode != ControlMode.Level;
            Regulator.Cap.Step(_settings, _values.DischargeM, MovesValve && isInControl ? _outputs.TakeValve() : Pressure.OutputPct, isInControl, dtS);
            LimitActuator(state == StationState.Filling);
            Pressure.FollowSetpoint(dtS);
            Pressure.Pumps = VariesSpeed ? _pumps.Running : 0;
            if (state != StationState.Running || !NeedsPressure)
            {
                Regulator.StandBy(dtS);
            }

            switch (state)
            {
                case StationState.Hand:
                    FollowHand();
                    break;
                case StationState.Filling:
                    Fill(dtS);
                    break;
                case StationState.Running:
                    Run(dtS);
                    break;
                case StationState.Testing:
                    Test.Drive(dtS);
                    Actuate(dtS);
                    break;
                case StationState.Boosting:
                    Pressure.Approach(Sleep.BoostTargetM(_settings), _settings.Number(ParameterId.FillRampMS), dtS);
                    Actuate(dtS);
                    break;
                case StationState.Holding:
                    Hold();
                    break;
                case StationState.Fallback:
                    FallBack(dtS);
                    break;
                default:
                    StandStill(state, dtS);
                    break;
            }
        }

        private void Run(double dtS)
        {
            if (_settings.Mode == ControlMode.Level)
            {
                RunOnLevel(dtS);
                return;
            }

            if (VariesSpeed && !_pumps.IsAnyAtSpeed(SpinUpLags * _settings.Number(ParameterId.DriveLagS)))
            {
                // The loops would wind up, and the next pump would start far too fast.
                Regulator.StandBy(dtS);
                Pressure.Resume();
            }
            else if (NeedsPressure)
            {
                Regulator.Step(_settings, Staging.IsChanging, dtS);
            }
            else
            {
                _openLoop = ControlLoop.Schedule;
                Pressure.Track(100);
            }

            if (_pumps.Installed > 0)
            {
                Staging.Step(_settings, _values, false, dtS);
            }

            Actuate(dtS);
        }

        // The speed is frozen, but a failed pump is still replaced, and a full reservoir still stops the pumps.
        private void Hold()
        {
            if (_settings.Mode != ControlMode.Level)
            {
                Staging.ReplaceFailed();
            }
            else if (!double.IsNaN(_values.LevelM) && _values.LevelM >= _settings.Number(ParameterId.LevelMaxM))
            {
                _pumps.StopAll("level.max_m");
            }

            OpenLoops();
        }

        private void RunOnLevel(double dtS)
        {
            int wanted = Level.PumpsWanted(_settings, _values.LevelM, _pumps.MaxRunning);
            _openLoop = Level.FollowsPlan ? ControlLoop.Plan : ControlLoop.Level;
            _alarms.Set(Alarm.LevelLimit, Level.IsFull || Level.IsEmpty, Level.IsFull ? "reached level.max_m" : "reached level.min_m");
            RunFlatOut(dtS);
            if (Level.IsFull)
            {
                _pumps.StopAll("level.max_m");
            }
            else
            {
                _pumps.Approach(wanted, Level.FollowsPlan ? "plan" : "level");
            }
        }

        private void Fill(double dtS)
        {
            if (_pumps.Running == 0)
            {
                // Start where the pump just meets the pressure that is in the main.
                Pressure.Track(_curve.IsKnown ? _curve.SpeedPct(_curve.HeadM(_values.DischargeM, _values), 0) : 0);
            }
            else
            {
                Pressure.Fill(dtS);
            }

            Staging.Step(_settings, _values, true, dtS);
            Actuate(dtS);
        }

        private void FallBack(double dtS)
        {
            // Without a level, running on could overflow the reservoir.
            bool stops = _settings.Mode == ControlMode.Level || (FallbackAction)_settings.Whole(ParameterId.FallbackAction) == FallbackAction.Stop;
            double outputPct = _settings.Number(ParameterId.FallbackOutputPct);
            if (stops)
            {
                _pumps.StopAll("sensor lost");
            }
            else
            {
                _openLoop = ControlLoop.SetOutput;
                _outputs.RampSpeed(VariesSpeed ? outputPct : 100, dtS);
                Staging.KeepCount("fallback");
            }

            if (MovesValve)
            {
                // Blind, a valve may close but not open: the overpressure trip has no sensor either.
                _outputs.MoveValve(stops ? 0 : Numeric.Min(outputPct, _outputs.TakeValve()), dtS);
            }

            OpenLoops();
        }

        private void FollowHand()
        {
            _pumps.FollowFeedback(_values);
            bool curveTells = _curve.IsKnown && _pumps.Running > 0 && !double.IsNaN(_values.DischargeM + _values.FlowM3h);
            _outputs.SpeedPct = !double.IsNaN(_values.SpeedPct) ? _values.SpeedPct
                : curveTells ? _curve.SpeedPct(_curve.HeadM(_values.DischargeM, _values), _values.FlowM3h / _pumps.Running)
                : _settings.Number(ParameterId.FallbackOutputPct);
            if (MovesValve)
            {
                _outputs.FollowValve();
            }

            OpenLoops();
        }

        // A valve stays where it is: closing it would cut off a gravity supply, and opening it could burst the zone.
        private void StandStill(StationState state, double dtS)
        {
            string cause = state == StationState.Tripped ? "trip" : state == StationState.Sleeping ? "sleep" : "stop";
            for (int pump = 0; pump < _pumps.Installed; pump++)
            {
                bool isForced = Forced.IsPumpForced(pump) && _pumps.State(pump) != PumpState.Failed;
                _pumps.Switch(pump, isForced, isForced ? "forced" : cause);
            }

            if (Forced.IsValveForced)
            {
                _outputs.MoveValve(Forced.ValvePct, dtS);
            }
            else if (MovesValve && _alarms.IsActive(Alarm.Overpressure) && state == StationState.Tripped)
            {
                _outputs.MoveValve(0, dtS);
            }

            _outputs.SpeedPct = 0;
            OpenLoops();
        }

        private void Actuate(double dtS)
        {
            if (MovesValve)
            {
                _outputs.MoveValve(Pressure.OutputPct, dtS);
                RunFlatOut(dtS);
            }
            else
            {
                _outputs.SpeedPct = Pressure.OutputPct;
            }
        }

        private void OpenLoops() => Pressure.Track(MovesValve ? _outputs.TakeValve() : _outputs.SpeedPct);

        // A fixed-speed pump that has yet to start needs no ramp: its starter has one.
        private void RunFlatOut(double dtS)
        {
            _outputs.SpeedPct = _pumps.Running == 0 ? 100 : _outputs.SpeedPct;
            _outputs.RampSpeed(100, dtS);
        }

        private void LimitActuator(bool isFilling) => _outputs.Limit(Pressure.Actuator, Regulator.Cap.CeilingPct, isFilling);
    }
}
