namespace EdgePump.Control
{
    public enum StationState
    {
        Uncommissioned,
        Sensing,
        Off,
        Hand,
        Tripped,
        Stopped,
        Starting,
        Filling,
        Running,
        Testing,
        Boosting,
        Sleeping,
        Holding,
        Fallback,
    }

    /// <summary>The facts that decide the next state.</summary>
    [System.Flags]
    public enum Conditions
    {
        None = 0,
        Commissioned = 1 << 0,
        SensorOnly = 1 << 1,
        SelectorHand = 1 << 2,
        SelectorAuto = 1 << 3,
        Tripped = 1 << 4,
        StopCommanded = 1 << 5,
        StartDelayOver = 1 << 6,
        Calibrating = 1 << 7,
        SensorLost = 1 << 8,

        /// <summary>The mode presses water into a main, and no pump is doing so.</summary>
        NeedsFill = 1 << 9,
        Filled = 1 << 10,
        TestActive = 1 << 11,
        LowFlow = 1 << 12,
        Boosted = 1 << 13,
        Wake = 1 << 14,
    }

    /// <summary>
    /// The station's one state machine, as a pure function. It is drawn in docs/technician/control.md.
    /// </summary>
    public static class Supervisor
    {
        /// <summary>
        /// The first rule that applies wins: commissioning, the selector, trips, a stop, then the automatic states.
        /// </summary>
        public static StationState Next(StationState state, Conditions now) =>
            (now & Conditions.Commissioned) == 0 ? StationState.Uncommissioned
            : (now & Conditions.SensorOnly) != 0 ? StationState.Sensing
            : (now & Conditions.SelectorHand) != 0 ? StationState.Hand
            : (now & Conditions.SelectorAuto) == 0 ? StationState.Off
            : (now & Conditions.Tripped) != 0 ? StationState.Tripped
            : (now & Conditions.StopCommanded) != 0 ? StationState.Stopped
            : (now & Conditions.StartDelayOver) == 0 ? StationState.Starting
            : (now & Conditions.Calibrating) != 0 ? StationState.Holding
            : (now & Conditions.SensorLost) != 0 ? StationState.Fallback
            : NextInControl(state, now);

        private static StationState NextInControl(StationState state, Conditions now) =>
            state switch
            {
                StationState.Sleeping => (now & Conditions.Wake) != 0 ? StationState.Running : StationState.Sleeping,
                _ when (now & Conditions.NeedsFill) != 0 => StationState.Filling,
                StationState.Filling => (now & Conditions.Filled) != 0 ? StationState.Running : StationState.Filling,
                StationState.Running or StationState.Testing when (now & Conditions.TestActive) != 0 =>
                    StationState.Testing,
                StationState.Running when (now & Conditions.LowFlow) != 0 => StationState.Boosting,
                StationState.Boosting when (now & Conditions.LowFlow) != 0 => (now & Conditions.Boosted) != 0
                    ? StationState.Sleeping
                    : StationState.Boosting,
                _ => StationState.Running,
            };
    }
}
