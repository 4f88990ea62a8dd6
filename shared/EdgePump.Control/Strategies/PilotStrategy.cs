using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Holds a pressure with the pilot of a self-acting pressure-reducing valve. The valve itself answers the demand,
    /// and the loops only trim its set pressure.
    /// </summary>
    /// <remarks>
    /// With T for valve.pilot_trim_m, two limits keep the loops from winding up:
    /// <code>
    /// the setting stays within T of the discharge setpoint, whatever the sensor reads;
    /// it leaves the setting that is expected to give the setpoint only while it stays within T of the reading.
    /// </code>
    /// So a valve that is wide open or shut, and cannot follow, is left ready for the moment when it can.
    /// </remarks>
    internal sealed class PilotStrategy : ValveStrategy
    {
        // The pilot's offset is learned while the error is smaller than this.
        private const double AtSetpointM = 0.25;

        public PilotStrategy(ControlParts parts)
            : base(parts)
        {
        }

        private PilotModel Model => Parts.Check.Residuals.Pilot;

        // A false reading or another source can keep the pressure high whatever the pilot does.
        protected override double CutBackPct => Model.ExpectedPct(ReducedDischargeM);

        public override void LimitOutput(StationState state, double dtS)
        {
            PressureLoops pressure = Parts.Pressure;
            ResidualGenerator residuals = Parts.Check.Residuals;
            DischargeCapOverride cap = Parts.Regulator.Cap;

            // A valve that passes no water is not the cause of a high pressure.
            bool isInControl = state.ClosesLoop() && !residuals.HasNoFlow;
            double settingPct = state.ClosesLoop() ? Parts.Outputs.TakeOverValve() : pressure.OutputPct;
            cap.Step(Parts.Settings, Parts.Values.DischargeM, settingPct, isInControl, dtS);
            Parts.Outputs.LimitOpening(pressure.Actuator, Numeric.Max(cap.CeilingPct, CutBackPct));
            pressure.Pumps = 0;
            if (state == StationState.Testing
                || pressure.Loop == ControlLoop.None
                || double.IsNaN(Parts.Values.DischargeM))
            {
                return;
            }

            LimitTrim();
            bool isMeasured = !double.IsNaN(residuals.Now.DischargeM + pressure.ErrorM);
            if (isInControl && isMeasured && Numeric.Abs(pressure.ErrorM) < AtSetpointM)
            {
                Model.Fit(residuals.Now, dtS);
            }
        }

        private void LimitTrim()
        {
            PressureLoops pressure = Parts.Pressure;
            PilotModel model = Model;
            double trimM = Parts.Settings.Number(ParameterId.ValvePilotTrimM);
            double readingM = Parts.Values.DischargeM;
            double setpointM = pressure.DischargeSetpointM;

            // Parallel control has no discharge setpoint to go back to, so the setting stays where it is.
            bool hasSetpoint = pressure.Loop != ControlLoop.Parallel;
            double restPct = hasSetpoint ? model.ExpectedPct(setpointM) : pressure.OutputPct;
            double ceilingPct = Numeric.Max(restPct, model.NominalPct(readingM + trimM));
            double floorPct = Parts.Check.Residuals.HasNoFlow
                ? restPct
                : Numeric.Min(restPct, model.NominalPct(readingM - trimM));
            if (hasSetpoint)
            {
                ceilingPct = Numeric.Min(ceilingPct, model.NominalPct(setpointM + trimM));
                floorPct = Numeric.Max(floorPct, model.NominalPct(setpointM - trimM));
            }

            pressure.Actuator.Narrow(floorPct, ceilingPct);
        }
    }
}
