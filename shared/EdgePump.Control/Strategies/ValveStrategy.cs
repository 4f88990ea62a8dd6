using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Holds a pressure, or follows a schedule, with a valve. Pumps, if there are any, run at full speed.
    /// </summary>
    internal class ValveStrategy : Strategy
    {
        private const double EmptyM = 2;

        // The opening to go back to, when the station has left its closed loop in the middle of a step test.
        private double _returnPct = double.NaN;

        // The last opening at which the readings agreed. It outlives the valve's curve, which a pump's stop resets.
        private double _consistentPct = double.NaN;

        public ValveStrategy(ControlParts parts)
            : base(parts)
        {
        }

        /// <summary>The output to which an overpressure takes the valve.</summary>
        protected virtual double CutBackPct => 0;

        public override void Enter(StationState state, StationState before)
        {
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

            // An overpressure at night must not leave a gravity-fed zone dry by day. Until the reset it gets its
            // minimum pressure.
            StopPumps(state);
            double dischargeM = Parts.Values.DischargeM;
            bool maySupply = !Parts.IsStopped && Parts.Pumps.Installed == 0 && !double.IsNaN(dischargeM)
                && dischargeM < Parts.Settings.Number(ParameterId.DischargeMaxM);
            if (maySupply)
            {
                Parts.Pressure.RampDischargeTo(Parts.Pressure.MinimumDischargeM, Actuator.Unlimited, dtS);
                Parts.Outputs.MoveValve(Parts.Pressure.OutputPct, dtS);
            }
            else
            {
                Parts.Outputs.MoveValve(CutBackPct, dtS);
                TrackOutput();
            }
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
