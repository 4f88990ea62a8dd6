using EdgePump.Control;
using EdgePump.Sensing;

namespace EdgePump.Station
{
    /// <summary>The words that messages use for states and alarms. nanoCLR prints an enum as its number.</summary>
    public static class Names
    {
        public static string Of(StationState state) => state switch
        {
            StationState.Uncommissioned => "uncommissioned",
            StationState.Sensing => "sensing",
            StationState.Off => "off",
            StationState.Hand => "hand",
            StationState.Tripped => "tripped",
            StationState.Stopped => "stopped",
            StationState.Starting => "starting",
            StationState.Filling => "filling",
            StationState.Running => "running",
            StationState.Testing => "testing",
            StationState.Boosting => "boosting",
            StationState.Sleeping => "sleeping",
            StationState.Holding => "holding",
            _ => "fallback",
        };

        public static string Of(Alarm alarm) => alarm switch
        {
            Alarm.Overpressure => "overpressure",
            Alarm.DryRun => "dry_run",
            Alarm.InternalFault => "internal_fault",
            Alarm.Pump1Failed => "pump1_failed",
            Alarm.Pump2Failed => "pump2_failed",
            Alarm.Pump3Failed => "pump3_failed",
            Alarm.Pump4Failed => "pump4_failed",
            Alarm.DischargeSensor => "discharge_sensor",
            Alarm.EndSensor => "end_sensor",
            Alarm.BackupSensor => "backup_sensor",
            Alarm.SuctionSensor => "suction_sensor",
            Alarm.LevelSensor => "level_sensor",
            Alarm.FlowSensor => "flow_sensor",
            Alarm.RemoteStale => "remote_stale",
            Alarm.Degraded => "degraded",
            Alarm.DischargeCap => "discharge_cap",
            Alarm.LowPressure => "low_pressure",
            Alarm.LevelLimit => "level_limit",
            Alarm.Oscillation => "oscillation",
            Alarm.Hardware => "hardware",
            Alarm.Storage => "storage",
            Alarm.StateLost => "state_lost",
            Alarm.HighPressure => "high_pressure",
            Alarm.NotPumping => "not_pumping",
            Alarm.ReadingsDisagree => "readings_disagree",
            Alarm.OutputCeiling => "output_ceiling",
            Alarm.PumpWear => "pump_wear",
            Alarm.PumpNotStopping => "pump_not_stopping",
            _ => "settings_lost",
        };

        public static string Of(ControlLoop loop) => loop switch
        {
            ControlLoop.Discharge => "discharge",
            ControlLoop.Program => "program",
            ControlLoop.Parallel => "parallel",
            ControlLoop.Cascade => "cascade",
            ControlLoop.Estimated => "estimated",
            ControlLoop.SetOutput => "set_output",
            ControlLoop.Schedule => "schedule",
            ControlLoop.Level => "level",
            ControlLoop.Plan => "plan",
            _ => "none",
        };

        public static string Of(Quality quality) => quality switch
        {
            Quality.Good => "good",
            Quality.Uncertain => "uncertain",
            Quality.Fault => "fault",
            Quality.Frozen => "frozen",
            Quality.Stale => "stale",
            Quality.Calibrating => "calibrating",
            Quality.Implausible => "implausible",
            _ => "absent",
        };

        public static string Of(PumpState state) => state switch
        {
            PumpState.Ready => "ready",
            PumpState.Resting => "resting",
            PumpState.Running => "running",
            _ => "failed",
        };

        public static string Of(Selector selector) => selector switch
        {
            Selector.Auto => "auto",
            Selector.Hand => "hand",
            _ => "off",
        };
    }
}
