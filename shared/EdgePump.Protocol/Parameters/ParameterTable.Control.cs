namespace EdgePump.Protocol
{
    // The rows for the pressure loops, the head-loss curve, the valve and the level. A Number row gives its name, unit,
    // minimum, maximum, default, class and meaning. ParameterTable.cs has the builders of the other kinds of row.
    public static partial class ParameterTable
    {
        private static Parameter? Loops(ParameterId id) =>
            id switch
            {
                ParameterId.DischargeSetpointM => Number(
                    "discharge.setpoint_m", "m", 0, 400, 35, Tuning,
                    "Discharge pressure when no schedule, curve or end loop sets it"),
                ParameterId.DischargeMinM => Number(
                    "discharge.min_m", "m", 0, 400, 25, Protection, "Lowest discharge setpoint"),
                ParameterId.DischargeMaxM => Number(
                    "discharge.max_m", "m", 1, 400, 45, Protection,
                    "Highest discharge pressure that a loop may aim at"),
                ParameterId.DischargeKp => Number(
                    "discharge.kp", "%/%", 0, 20, 0.5, Tuning, "Gain of the discharge loop"),
                ParameterId.DischargeTiS => Number(
                    "discharge.ti_s", "s", 0.5, 3600, 5, Tuning, "Integral time of the discharge loop"),
                ParameterId.DischargePeriodS => Number(
                    "discharge.period_s", "s", 0.05, 5, 1, Tuning, "Time between steps of the discharge loop"),
                ParameterId.DischargeGapPct => Number(
                    "discharge.gap_pct", "%", 0, 10, 0, Tuning, "Discharge errors inside this band count as zero"),
                ParameterId.DischargeMaxStepPct => Number(
                    "discharge.max_step_pct", "%", 0.01, 20, 2, Tuning,
                    "Largest move of the discharge loop in a step"),
                ParameterId.DischargeFeedforward => Flag(
                    "discharge.feedforward",
                    false,
                    Tuning,
                    "Move the speed with the discharge setpoint, by the pump curve"),
                ParameterId.EndSetpointM => Number(
                    "end.setpoint_m", "m", 0, 400, 30, Tuning, "Pressure to hold at the far end"),
                ParameterId.EndMinM => Number(
                    "end.min_m", "m", 0, 400, 15, Protection,
                    "End pressure that is too low in any mode; fallbacks aim 5 m above it"),
                ParameterId.EndMaxM => Number(
                    "end.max_m", "m", 0, 400, 0, Protection,
                    "Highest end pressure, in any mode that holds a pressure; 0 for no limit"),
                ParameterId.EndKp => Number("end.kp", "%/%", 0, 20, 0.75, Tuning, "Gain of the end-pressure loop"),
                ParameterId.EndTiS => Number(
                    "end.ti_s", "s", 0.5, 3600, 60, Tuning, "Integral time of the end-pressure loop"),
                ParameterId.EndPeriodS => Number(
                    "end.period_s", "s", 0.05, 60, 5, Tuning, "Time between steps of the end-pressure loop"),
                ParameterId.EndGapPct => Number(
                    "end.gap_pct", "%", 0, 10, 0, Tuning, "End errors inside this band count as zero"),
                ParameterId.EndMaxStepPct => Number(
                    "end.max_step_pct", "%", 0.01, 20, 1, Tuning, "Largest move of the end-pressure loop in a step"),
                ParameterId.ParallelHandover => Flag(
                    "parallel.handover", false, Tuning, "Hold the discharge while staging and at discharge.min_m"),
                ParameterId.HeadlossStaticM => Number(
                    "headloss.static_m", "m", -400, 400, 0, Tuning,
                    "Static head: discharge less end pressure at no flow"),
                ParameterId.HeadlossLossM => Number(
                    "headloss.loss_m", "m", 0, 400, 0, Tuning, "Friction loss at headloss.flow_m3h; 0 for no curve"),
                ParameterId.HeadlossFlowM3h => Number(
                    "headloss.flow_m3h", "m3/h", 1, 100000, 1000, Tuning, "Flow at which headloss.loss_m holds"),
                ParameterId.HeadlossExponent => Number(
                    "headloss.exponent", "", 1, 4, 1.85, Tuning, "Exponent of the flow in the friction loss"),
                ParameterId.HeadlossFeedforward => Flag(
                    "headloss.feedforward", false, Tuning, "In cascade, move the discharge setpoint with the flow"),
                ParameterId.HeadlossLearn => Flag(
                    "headloss.learn", true, Tuning, "Learn the curve while the end sensor is healthy"),
                ParameterId.HeadlossFilterS => Number(
                    "headloss.filter_s", "s", 0, 600, 20, Tuning, "Time constant of the filter on the curve's flow"),
                ParameterId.HeadlossTrimBandM => Number(
                    "headloss.trim_band_m", "m", 0, 20, 0, Protection, "How far a trim command may move the setpoint"),
                ParameterId.FallbackAction => Choice(
                    "fallback.action", "speed stop", 0, Protection, "What to do when no pressure loop can run"),
                ParameterId.FallbackOutputPct => Number(
                    "fallback.output_pct", "%", 0, 100, 70, Protection,
                    "Speed or valve opening when no pressure loop can run"),
                _ => null,
            };

        private static Parameter? ValveAndLevel(ParameterId id) =>
            id switch
            {
                ParameterId.ValveInstalled => Flag(
                    "valve.installed", false, Protection, "Allows valve mode, which runs pumps at full speed"),
                ParameterId.ValveLoop => Choice(
                    "valve.loop", "discharge program parallel cascade estimated schedule", 0, Tuning,
                    "What moves the valve in valve mode"),
                ParameterId.ValveMinPct => Number(
                    "valve.min_pct", "%", 0, 100, 21, Protection, "Smallest opening of a stem, against cavitation"),
                ParameterId.ValveMaxPct => Number("valve.max_pct", "%", 1, 100, 100, Protection, "Largest opening"),
                ParameterId.ValveDefaultPct => Number(
                    "valve.default_pct", "%", 0, 100, 100, Protection,
                    "Largest opening while the schedule gives none"),
                ParameterId.ValveStartPct => Number(
                    "valve.start_pct", "%", 0, 100, 50, Protection,
                    "Opening at power-up, where the valve reports none"),
                ParameterId.ValveRatePctS => Number(
                    "valve.rate_pct_s", "%/s", 0.01, 20, 0.5, Protection, "Fastest travel of the valve"),
                ParameterId.ValveActuator => Choice(
                    "valve.actuator", "stem pilot", 0, Protection,
                    "What the output moves: the opening, or a reducing valve's set pressure"),
                ParameterId.ValvePilotMinM => Number(
                    "valve.pilot_min_m", "m", 0, 400, 20, Protection, "Outlet pressure that the pilot holds at 0 %"),
                ParameterId.ValvePilotMaxM => Number(
                    "valve.pilot_max_m", "m", 0, 400, 50, Protection, "Outlet pressure that the pilot holds at 100 %"),
                ParameterId.ValvePilotTrimM => Number(
                    "valve.pilot_trim_m", "m", 1, 50, 5, Protection,
                    "How far the loop may set the pilot from the discharge setpoint"),
                ParameterId.LevelStartM => Number(
                    "level.start_m", "m", 0, 400, 2, Tuning, "Level at which the first pump starts"),
                ParameterId.LevelStopM => Number(
                    "level.stop_m", "m", 0, 400, 4, Tuning, "Level at which the first pump stops"),
                ParameterId.LevelStepM => Number(
                    "level.step_m", "m", 0.01, 50, 0.5, Tuning, "How much lower each further pump starts and stops"),
                ParameterId.LevelMinM => Number(
                    "level.min_m", "m", 0, 400, 1, Protection, "Level below which a plan gives way to level control"),
                ParameterId.LevelMaxM => Number(
                    "level.max_m", "m", 0, 400, 4.5, Protection, "Level at which every pump stops"),
                ParameterId.LevelHoldS => Number(
                    "level.hold_s", "s", 0, 3600, 60, Protection,
                    "Time for which the last value from level.source is held"),
                ParameterId.LevelFlatS => Number(
                    "level.flat_s", "s", 300, 86400, 1200, Protection,
                    "Time for which the level may stand still while a pump runs; 2.5 times that while none does"),
                _ => null,
            };
    }
}
