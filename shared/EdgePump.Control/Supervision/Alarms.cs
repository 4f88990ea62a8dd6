namespace EdgePump.Control
{
    /// <summary>Latched trips are stored by these numbers, so only append.</summary>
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

    /// <summary>Which alarms are active. Each change is reported once.</summary>
    public sealed class Alarms
    {
        public const int Count = (int)Alarm.PumpNotStopping + 1;

        /// <summary>The alarms that stop the station and latch until they are reset.</summary>
        public const int TripMask = (1 << (int)Alarm.Overpressure) | (1 << (int)Alarm.DryRun)
            | (1 << (int)Alarm.InternalFault) | (1 << (int)Alarm.StateLost);

        private readonly IControlEvents _events;
        private int _mask;

        public Alarms(IControlEvents events) => _events = events;

        /// <summary>One bit for each active <see cref="Alarm"/>.</summary>
        public int Mask => _mask;

        public bool IsTripped => (_mask & TripMask) != 0;

        public bool IsActive(Alarm alarm) => (_mask & (1 << (int)alarm)) != 0;

        public void Set(Alarm alarm, bool isActive, string cause)
        {
            int bit = 1 << (int)alarm;
            if (isActive != ((_mask & bit) != 0))
            {
                _mask ^= bit;
                _events.AlarmChanged(alarm, isActive, isActive ? cause : "cleared");
            }
        }
    }
}
