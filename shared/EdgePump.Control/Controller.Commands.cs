using EdgePump.Protocol;

namespace EdgePump.Control
{
    // What a technician can ask between steps. A method that can refuse returns its reason, or null.
    public sealed partial class Controller
    {
        private const string ForceRefusal = "outputs can be forced only in Auto, without a trip, before commissioning or after stop";

        /// <summary>Set by the stop command, and cleared by start.</summary>
        public bool IsStopped { get; set; }

        private bool MayForce =>
            State is StationState.Uncommissioned or StationState.Stopped && Values.Selector == Selector.Auto && !Alarms.IsTripped;

        public string? Reset()
        {
            Pumps.ForgiveAll();
            _operation.Regulator.ResetGuard();
            return _trips.Reset();
        }

        public void Abort()
        {
            _operation.Test.Abort("command");
            _operation.Forced.Clear();
            _operation.Level.DropPlan();
            HeadLoss.Trim(0, 0);
        }

        /// <param name="speedPct">0 ends the forcing; any other speed is held inside the limits.</param>
        public string? ForcePump(int pump, double speedPct, double forS)
        {
            if (!MayForce || pump < 0 || pump >= Pumps.Installed)
            {
                return MayForce ? "there is no such pump: see pump.count" : ForceRefusal;
            }

            if (speedPct > 0 && !Pumps.IsOn(pump) && Pumps.Running >= Pumps.MaxRunning)
            {
                return "pump.max_running pumps already run";
            }

            _operation.Forced.ForcePump(pump, speedPct, forS);
            return null;
        }

        public string? ForceValve(double openingPct, double forS)
        {
            if (!MayForce || !_settings.Flag(ParameterId.ValveInstalled))
            {
                return MayForce ? "valve.installed is not set" : ForceRefusal;
            }

            _operation.Forced.ForceValve(openingPct, forS);
            return null;
        }

        public string? BeginStepTest(StepTestRequest request) =>
            _operation.Test.IsActive ? "a step test is already running"
            : State != StationState.Running || !_operation.NeedsPressure ? "the station is not running in a closed loop"
            : _operation.Staging.IsChanging ? "a pump is starting or stopping: try again in a minute"
            : _operation.Test.Begin(request, _settings, Pumps.Running);

        public string? Trim(double offsetM, double forS)
        {
            if (Numeric.Abs(offsetM) > _settings.Number(ParameterId.HeadlossTrimBandM))
            {
                return "the offset is outside headloss.trim_band_m";
            }

            HeadLoss.Trim(offsetM, forS);
            return null;
        }

        /// <param name="elapsedS">Time since the plan's start; negative when that lies ahead.</param>
        public string? FollowPlan(byte[] pumpsByStep, double stepS, double elapsedS)
        {
            if (_settings.Mode != ControlMode.Level)
            {
                return "a plan needs control.mode level";
            }

            foreach (byte pumps in pumpsByStep)
            {
                if (pumps > Pumps.MaxRunning)
                {
                    return "the plan asks for more pumps than may run";
                }
            }

            if (elapsedS >= stepS * pumpsByStep.Length)
            {
                return "the plan is already over";
            }

            _operation.Level.Follow(pumpsByStep, stepS, elapsedS);
            return null;
        }
    }
}
