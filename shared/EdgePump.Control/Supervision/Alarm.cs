namespace EdgePump.Control
{
    /// <summary>
    /// The alarms that a station can raise. Latched trips are stored by these numbers, so only append.
    /// </summary>
    public enum Alarm
    {
        Overpressure,
        DryRun,
        InternalFault,
        Pump1Failed,
        Pump2Failed,
        Pump3Failed,
        Pump4Failed,
        DischargeSensor,
        EndSensor,
        BackupSensor,
        SuctionSensor,
        LevelSensor,
        FlowSensor,
        RemoteStale,
        Degraded,
        DischargeCap,
        LowPressure,
        LevelLimit,
        Oscillation,
        Hardware,
        Storage,
        SettingsLost,
        StateLost,
        HighPressure,
        NotPumping,
        ReadingsDisagree,
        OutputCeiling,
        PumpWear,
        PumpNotStopping,
    }
}
