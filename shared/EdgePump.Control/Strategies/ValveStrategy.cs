using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Holds a pressure, or follows a schedule, with a valve. Pumps, if there are any, run at full speed.
    /// </summary>
    internal class ValveStrategy : Strategy
    {
        private const double EmptyM = 2;

        // A trip takes no more than this off the setpoint, however low discharge.min_m is.
        private const double LargestCutM = 10;

        // A reading that has left its range returns within this time of the valve's closing, unless its sensor is lost.
        private const double ReadingReturnsS = 30;

        private readonly OnDelay _blindDelay = new();

        // The opening to go back to, when the station has left its closed loop in the middle of a step test.
        private double _returnPct = double.NaN;

        // The last opening at which the readings agreed. It outlives the valve's curve, which a pump's stop resets.
        private double _consistentPct = double.NaN;

        // The valve has tripped and closed, and its reading has not come back.
        private bool _isBlind;

        public ValveStrategy(ControlParts parts)
            : base(parts)
        {
        }

        /// <summary>The output to which an overpressure takes the valve.</summary>
        protected virtual double CutBackPct => 0;

        /// <summary>The discharge pressure that a gravity-fed zone gets while its valve is tripped.</summary>
        protected double ReducedDischargeM =>
            Numeric.Max(Parts.Pressure.MinimumDischargeM, Parts.Pressure.ScheduledSetpointM - LargestCutM);

        public override void Enter(StationState state, StationState before)
        {
            _isBlind = false;
            if (state.ClosesLoop() || state == StationState.Hand)
            {
                _returnPct = double.NaN;
            }
            else if (before == StationState.Testing)
            {
                _returnPct = Parts.Pressure.OutputPct;
            }
        }

        public override void LimitOutput(StationState state, double dtS)
        {
            DischargeCapOverride cap = Parts.Regulator.Cap;
            OutputBounds bounds = Parts.Check.Bounds;
            OperatingPoint consistent = Parts.Check.Residuals.LastConsistent;
            _consistentPct = double.IsNaN(consistent.DischargeM) ? _consistentPct : consistent.OutputPct;
            bool isInControl = state.ClosesLoop();
            double openingPct = isInControl ? Parts.Outputs.TakeOverValve() : Parts.Pressure.OutputPct;
            cap.Step(Parts.Settings, Parts.Values.DischargeM, openingPct, isInControl, dtS);
            Parts.Outputs.LimitOpening(Parts.Pressure.Actuator, cap.CeilingPct);

            // A step test has its own bounds on the pressure, and a valve's curve is too rough to overrule them.
            if (state != StationState.Testing)
            {
                double ceilingPct =
                    isInControl && HasNoInflow()
                        ? Numeric.Min(bounds.CeilingPct, OpeningWithoutInflowPct(openingPct))
                        : bounds.CeilingPct;
                Parts.Pressure.Actuator.Narrow(bounds.FloorPct, ceilingPct);
            }

            Parts.Pressure.Pumps = 0;
        }

        public override void TrackOutput() => Parts.Pressure.Track(Parts.Outputs.TakeOverValve());

        protected override void Control(StationState state, double dtS)
        {
            if (state == StationState.Testing)
            {
                Parts.Test.Drive(dtS);
            }
            else if (Parts.Settings.HoldsPressure)
            {
                Regulate(dtS);
            }
            else
            {
                NonPressureLoop = ControlLoop.Schedule;
                Parts.Pressure.Track(100);
            }

            if (state != StationState.Testing && Parts.Pumps.Installed > 0)
            {
                Parts.Staging.Step(Parts.Settings, Parts.Values, false, dtS);
            }

            Parts.Outputs.MoveValve(Parts.Pressure.OutputPct, dtS);
            RunAtFullSpeed(dtS);
        }

        protected override void HoldForCalibration(double dtS)
        {
            Parts.Staging.ReplaceFailed();
            UndoStepTest(dtS);
            TrackOutput();
        }

        // Without a discharge reading the overpressure trip cannot act. So the valve opens no further than where its
        // readings were last consistent.
        protected override void FallBack(double dtS)
        {
            Settings settings = Parts.Settings;
            if ((FallbackAction)settings.Whole(ParameterId.FallbackAction) == FallbackAction.Stop)
            {
                Parts.Pumps.StopAll("sensor lost");
                Parts.Outputs.MoveValve(0, dtS);
                TrackOutput();
                return;
            }

            bool wasReadingFalse =
                Parts.Check.RejectedSensors.Contains(Signal.Discharge) && !double.IsNaN(_consistentPct);
            double trustedPct = double.IsNaN(_returnPct) ? Parts.Outputs.TakeOverValve() : _returnPct;
            trustedPct = wasReadingFalse ? _consistentPct : trustedPct;
            NonPressureLoop = ControlLoop.SetOutput;
            Parts.Outputs.MoveValve(Numeric.Min(settings.Number(ParameterId.FallbackOutputPct), trustedPct), dtS);
            Parts.Outputs.RampSpeed(100, dtS);
            if (Parts.Pumps.Installed > 0)
            {
                Parts.Staging.StepOnFlow(settings, Parts.Values, dtS);
            }

            TrackOutput();
        }

        protected override void FollowHand()
        {
            Parts.Outputs.FollowValve();
            base.FollowHand();
        }

        // A valve stays where it is: closing it would cut off a gravity supply, and opening it could burst the zone.
        protected override void Idle(StationState state, double dtS)
        {
            if (state != StationState.Tripped || !Parts.Alarms.IsActive(Alarm.Overpressure))
            {
                UndoStepTest(dtS);
                base.Idle(state, dtS);
                return;
            }

            StopPumps(state);
            if (Parts.Pumps.Installed == 0)
            {
                SupplyWhileTripped(dtS);
                return;
            }

            Parts.Outputs.MoveValve(CutBackPct, dtS);
            TrackOutput();
        }

        // An overpressure at night must not leave a gravity-fed zone dry by day. Until the reset it gets a reduced
        // pressure or, without a reading, the opening at which the readings last agreed.
        private void SupplyWhileTripped(double dtS)
        {
            Settings settings = Parts.Settings;
            double dischargeM = Parts.Values.DischargeM;
            bool isLost = double.IsNaN(dischargeM);
            bool isClosed = Parts.Outputs.TakeOverValve() <= settings.LowestValvePct;
            _isBlind = _blindDelay.Step(isLost && isClosed, ReadingReturnsS, dtS) || (_isBlind && isLost);
            if (!isLost && dischargeM < settings.Number(ParameterId.DischargeMaxM))
            {
                Parts.Pressure.RampDischargeTo(ReducedDischargeM, Actuator.Unlimited, dtS);
                Parts.Outputs.MoveValve(Parts.Pressure.OutputPct, dtS);
                return;
            }

            bool mayRunBlind = (FallbackAction)settings.Whole(ParameterId.FallbackAction) != FallbackAction.Stop;
            bool mayReopen = _isBlind && mayRunBlind && !settings.HasPilot;
            double startPct = settings.Number(ParameterId.ValveStartPct);
            double knownPct = double.IsNaN(_consistentPct) ? startPct : _consistentPct;
            double blindPct = Numeric.Min(knownPct, settings.Number(ParameterId.FallbackOutputPct));
            Parts.Outputs.MoveValve(mayReopen ? blindPct : CutBackPct, dtS);
            TrackOutput();
        }

        // A valve that opened while no water reached it would pass the full inlet pressure when the water returns.
        private bool HasNoInflow()
        {
            ResidualGenerator residuals = Parts.Check.Residuals;
            bool isDry =
                residuals.HasNoFlow
                && !double.IsNaN(residuals.Now.DischargeM + _consistentPct)
                && residuals.Now.DischargeM < EmptyM;
            return isDry || (Parts.Pumps.Installed > 0 && Parts.Pumps.Running == 0);
        }

        private double OpeningWithoutInflowPct(double openingPct) =>
            double.IsNaN(_consistentPct) ? openingPct : Numeric.Max(_consistentPct, openingPct);

        private void UndoStepTest(double dtS)
        {
            if (Parts.Forced.IsValveForced)
            {
                _returnPct = double.NaN;
            }
            else if (!double.IsNaN(_returnPct))
            {
                Parts.Outputs.MoveValve(_returnPct, dtS);
            }
        }
    }
}
