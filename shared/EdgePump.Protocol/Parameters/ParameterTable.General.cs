namespace EdgePump.Protocol
{
    // The text parameters, and the rows for the mode, timing, drop detection and alarms. A Number row gives its name,
    // unit, minimum, maximum, default, class and meaning. ParameterTable.cs has the builders of the other kinds of row.
    public static partial class ParameterTable
    {
        private static Parameter? Texts(ParameterId id) => id switch
        {
            ParameterId.EndSource => Text("end.source", Topics.MaxIdLength, "", Tuning,
                "Station that measures the end pressure, if not this one"),
            ParameterId.LevelSource => Text("level.source", Topics.MaxIdLength, "", Protection,
                "Station that measures the level, if not this one"),
            ParameterId.ConsensusNeighbours => Text("consensus.neighbours", NeighbourList.MaxLength, "", Tuning,
                "Neighbours and weights: north, east:0.5"),
            ParameterId.ProgramSchedule => Text("program.schedule", DaySchedule.MaxLength, "", Tuning,
                "Discharge setpoints in m: 06:00=38 22:00=30"),
            ParameterId.EndSchedule => Text("end.schedule", DaySchedule.MaxLength, "", Tuning,
                "End setpoints in m: 06:00=30 23:00=24"),
            ParameterId.ValveSchedule => Text("valve.schedule", DaySchedule.MaxLength, "", Tuning,
                "Largest openings in %: 05:00=100 23:00=40"),
            ParameterId.ClockZone => Text("clock.zone", 64, "UTC0", Tuning,
                "POSIX TZ rule for schedules: CET-1CEST,M3.5.0,M10.5.0/3"),
            _ => null,
        };

        private static Parameter? General(ParameterId id) =>
            id switch
            {
                ParameterId.Commissioned => Flag(
                    "station.commissioned", false, Protection, "Outputs stay off until this is set"),
                ParameterId.ControlMode => Choice(
                    "control.mode",
                    "discharge program parallel cascade estimated valve level sensor",
                    0,
                    Tuning,
                    "What the station controls"),
                ParameterId.ControlSpanM => Number(
                    "control.span_m", "m", 10, 400, 80, Tuning, "Pressure that the loops count as 100 %"),
                ParameterId.ControlAverageSamples => Whole(
                    "control.average_samples", 1, 40, 10, Tuning,
                    "Samples in the moving average, over at most discharge.period_s"),
                ParameterId.ControlRampMS => Number(
                    "control.ramp_m_s", "m/s", 0.01, 5, 0.1, Tuning, "How fast a setpoint moves to a new value"),
                ParameterId.SamplePeriodS => Number(
                    "sample.period_s", "s", 0.02, 0.85, 0.05, Tuning, "Time between scans"),
                ParameterId.TelemetryPeriodS => Number(
                    "telemetry.period_s", "s", 0.1, 0.85, 0.8, Tuning, "Time between telemetry messages"),
                ParameterId.PeerPeriodS => Number(
                    "peer.period_s", "s", 0.1, 5, 0.8, Tuning, "Time between peer messages"),
                ParameterId.PeerTimeoutS => Number(
                    "peer.timeout_s", "s", 0.5, 120, 5, Tuning, "Age at which another station's value is stale"),
                ParameterId.ClockPeriodS => Number(
                    "clock.period_s", "s", 1, 60, 2, Tuning, "Time between clock exchanges"),
                ParameterId.EdgeEnabled => Flag("edge.enabled", true, Tuning, "Report pressure drops"),
                ParameterId.EdgeMinDropM => Number(
                    "edge.min_drop_m", "m", 0.05, 50, 0.5, Tuning, "Smallest drop that is reported"),
                ParameterId.EdgeWindowS => Number(
                    "edge.window_s", "s", 0.2, 10, 1, Tuning, "Time within which the pressure must drop"),
                ParameterId.EdgeHoldOffS => Number(
                    "edge.hold_off_s", "s", 1, 600, 5, Tuning, "Time after a drop in which no other is reported"),
                ParameterId.AlarmBandM => Number(
                    "alarm.band_m", "m", 1, 50, 5, Tuning,
                    "Distance from the setpoint that counts as low or high pressure"),
                ParameterId.AlarmDelayS => Number(
                    "alarm.delay_s", "s", 5, 1800, 120, Tuning,
                    "Time for which the pressure must be low or high before its alarm"),
                _ => null,
            };
    }
}
