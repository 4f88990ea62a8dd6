using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Runs the <see cref="Strategy"/> that the mode asks for, hands the outputs over without a bump when the mode or
    /// the state changes, and tells the sensor checks what was commanded.
    /// </summary>
    internal sealed class StrategyRunner
    {
        // The pumps have settled this long after a start or stop, plus this many of the drive's time constants.
        private const double SettleS = 10;
        private const double SettleLags = 3;

        // After this many of its time constants, a starting drive is close enough for its speed to be checked.
        private const double RampLags = 2;

        private const double AtSetpointM = 1;

        // A drive's reported speed may differ from its command by slip and scaling.
        private const double ReportingErrorPct = 2;

        private const double ValveShutMarginPct = 0.5;

        public Strategy Strategy;

        private readonly ControlParts _parts;
        private readonly SpeedStrategy _speed;
        private readonly ValveStrategy _stem;
        private readonly PilotStrategy _pilot;
        private readonly LevelStrategy _level;
        private ValveStrategy _valve;

        public StrategyRunner(ControlParts parts)
        {
            _parts = parts;
            _speed = new SpeedStrategy(parts);
            _stem = new ValveStrategy(parts);
            _pilot = new PilotStrategy(parts);
            _valve = _stem;
            _level = new LevelStrategy(parts);
            Strategy = _speed;
            Configure(parts.Settings, null);
        }

        public ControlLoop Loop =>
            Strategy.NonPressureLoop != ControlLoop.None ? Strategy.NonPressureLoop : _parts.Pressure.Loop;

        /// <summary>The common speed of the running pumps, with the staging trim.</summary>
        public double SpeedPct => _parts.Outputs.LimitSpeed(_parts.Outputs.SpeedPct + _parts.Staging.TrimPct);

        public double SpeedPctOf(int pump)
        {
            ControlParts parts = _parts;
            bool isForced = parts.Forced.IsPumpForced(pump);
            double speedPct = isForced
                ? parts.Forced.SpeedPct(pump)
                : parts.Outputs.SpeedPct + parts.Staging.TrimPctOf(pump);
            return parts.Outputs.LimitSpeed(speedPct);
        }

        /// <param name="before">Null at boot.</param>
        public void Configure(Settings settings, Settings? before)
        {
            ControlParts parts = _parts;
            parts.Settings = settings;
            if (before != null && settings.AnyDiffers(before, ParameterId.PumpShutoffHeadM, ParameterId.PumpSuctionM))
            {
                // A ramp must end on the curve that it began on.
                parts.Staging.SyncToRunningPumps();
            }

            parts.Pumps.Configure(settings);
            parts.HeadLoss.Configure(settings);
            parts.Outputs.Configure(settings);
            parts.Curve.Configure(settings);
            parts.Pressure.Configure(settings);
            parts.Regulator.Configure(settings, before ?? settings);
            parts.Check.Configure(settings, before);
            Strategy former = Strategy;
            _valve = settings.HasPilot ? _pilot : _stem;
            Strategy = settings.Mode switch
            {
                ControlMode.Valve => _valve,
                ControlMode.Level => _level,
                _ => _speed,
            };
            if (before != null && (Strategy != former || before.VariesSpeed != settings.VariesSpeed))
            {
                ChangeActuator();
            }
        }

        public void Enter(StationState state, StationState before)
        {
            ControlParts parts = _parts;
            parts.Forced.Clear();
            if (state != StationState.Testing)
            {
                parts.Test.Abort("the station left its closed loop");
            }

            // Between these states staging goes on, and a pump may be half way through joining.
            bool keepsStaging =
                state == StationState.Running && before is StationState.Filling or StationState.Boosting;
            if (!keepsStaging)
            {
                parts.Staging.SyncToRunningPumps();
            }

            if (parts.Pressure.Loop == ControlLoop.None)
            {
                // The loops may have stood by without a pressure to follow.
                parts.Pressure.Track(parts.Pressure.OutputPct);
            }

            Strategy.Enter(state, before);
        }

        public void Step(StationState state, double dtS)
        {
            ControlParts parts = _parts;
            parts.Pressure.FollowSetpoint(parts.Check.MeasuredEndM, dtS);
            if (state != StationState.Running || !parts.Settings.HoldsPressure)
            {
                parts.Regulator.StandBy(dtS);
            }

            Strategy.Step(state, dtS);
        }

        /// <summary>Tells the sensor checks what the last step has commanded.</summary>
        public void UpdateActivity(StationState state, ProcessValues readings, double dtS)
        {
            ControlParts parts = _parts;
            PumpSet pumps = parts.Pumps;
            StationActivity activity = parts.Check.Activity;
            OperatingPoint now = parts.Check.Residuals.Now;
            bool isValve = Strategy == _valve;
            double lagS = parts.Settings.Number(ParameterId.DriveLagS);
            bool hasSource = pumps.Running > 0 || (isValve && pumps.Installed == 0);
            bool pumpsAreSteady = pumps.SinceSwitchS >= SettleS + (SettleLags * lagS) && pumps.AreAsCommanded;
            int turning = pumps.Turning;
            if (isValve && now.Pumps != turning)
            {
                // Another pump is another pressure before the valve.
                parts.Check.Residuals.ForgetSupply();
            }

            activity.State = state;
            activity.IsStopped = parts.IsStopped;
            activity.IsCalibrating = readings.IsCalibrating;
            activity.IsSupplying = hasSource && state.MayRunPumps();
            activity.IsPumpChanging = parts.Staging.IsChanging;
            activity.IsDriveRamping = !isValve && pumps.SinceSwitchS < RampLags * lagS;
            activity.IsSettled = activity.IsSupplying && pumpsAreSteady && !activity.IsPumpChanging;
            activity.IsAtSetpoint = activity.IsSettled && state == StationState.Running && IsAtSetpoint();
            activity.SharingPumps = turning - (parts.Staging.IsJoining ? 1 : 0);
            activity.ReportedPct = isValve ? readings.ValvePct : readings.SpeedPct;
            activity.CommandPct = CommandPct();
            activity.IsValveShut =
                Strategy == _stem && activity.CommandPct < parts.Settings.LowestValvePct + ValveShutMarginPct;
            now.Pumps = turning;

            // A valve's command already moves at its rate.
            double outputLagS = isValve || state == StationState.Hand ? 0 : lagS;
            now.OutputPct = Numeric.Lag(now.OutputPct, activity.CommandPct, outputLagS, dtS);
            double unreportedPct = double.IsNaN(activity.ReportedPct)
                ? 0
                : Numeric.Abs(activity.ReportedPct - now.OutputPct);
            activity.OutputErrorPct = Numeric.Abs(activity.CommandPct - now.OutputPct)
                + Numeric.Max(unreportedPct - ReportingErrorPct, 0);
        }

        private double CommandPct()
        {
            if (Strategy == _valve)
            {
                return double.IsNaN(_parts.Outputs.ValvePct) ? 0 : _parts.Outputs.ValvePct;
            }

            return _parts.Pumps.Running > 0 ? SpeedPct : 0;
        }

        private bool IsAtSetpoint()
        {
            PressureLoops pressure = _parts.Pressure;
            if (!_parts.Settings.HoldsPressure)
            {
                return Strategy == _level;
            }

            bool isAtLimit = Strategy == _valve && (pressure.Actuator.IsAtBottom || pressure.Actuator.IsAtTop);
            double errorM = pressure.ErrorM;
            return !isAtLimit && !double.IsNaN(errorM) && Numeric.Abs(errorM) < AtSetpointM;
        }

        private void ChangeActuator()
        {
            ControlParts parts = _parts;
            parts.Test.Abort("the mode changed");
            parts.Staging.SyncToRunningPumps();
            parts.Level.SyncToRunningPumps(parts.Pumps.Running);
            parts.Level.DropPlan();
            parts.Restart.Forget();
            Strategy.LimitOutput(StationState.Stopped, 0);
            Strategy.TrackOutput();
        }
    }
}
