namespace EdgePump.Control
{
    /// <summary>The states of the <see cref="Supervisor"/>.</summary>
    public enum StationState
    {
        Uncommissioned,

        /// <summary>The station only measures, for others.</summary>
        Sensing,
        Off,
        Hand,
        Tripped,
        Stopped,

        /// <summary>It waits for start.delay_s after power has returned.</summary>
        Starting,

        /// <summary>It raises the pressure slowly, to fill the main.</summary>
        Filling,
        Running,

        /// <summary>A step test is running.</summary>
        Testing,

        /// <summary>It stores extra pressure before it sleeps.</summary>
        Boosting,
        Sleeping,

        /// <summary>The output is frozen while a sensor is calibrated.</summary>
        Holding,

        /// <summary>The controlled value is lost, and nothing stands in for it.</summary>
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
            now switch
            {
                _ when (now & Conditions.Commissioned) == 0 => StationState.Uncommissioned,
                _ when (now & Conditions.SensorOnly) != 0 => StationState.Sensing,
                _ when (now & Conditions.SelectorHand) != 0 => StationState.Hand,
                _ when (now & Conditions.SelectorAuto) == 0 => StationState.Off,
                _ when (now & Conditions.Tripped) != 0 => StationState.Tripped,
                _ when (now & Conditions.StopCommanded) != 0 => StationState.Stopped,
                _ when (now & Conditions.StartDelayOver) == 0 => StationState.Starting,
                _ when (now & Conditions.Calibrating) != 0 => StationState.Holding,
                _ when (now & Conditions.SensorLost) != 0 => StationState.Fallback,
                _ => NextInControl(state, now),
            };

        private static StationState NextInControl(StationState state, Conditions now)
        {
            bool isTestActive = (now & Conditions.TestActive) != 0;
            bool isFlowLow = (now & Conditions.LowFlow) != 0;
            return state switch
            {
                StationState.Sleeping => (now & Conditions.Wake) != 0 ? StationState.Running : StationState.Sleeping,
                _ when (now & Conditions.NeedsFill) != 0 => StationState.Filling,
                StationState.Filling => (now & Conditions.Filled) != 0 ? StationState.Running : StationState.Filling,
                StationState.Running or StationState.Testing when isTestActive => StationState.Testing,
                StationState.Boosting when isFlowLow && (now & Conditions.Boosted) != 0 => StationState.Sleeping,
                StationState.Running or StationState.Boosting when isFlowLow => StationState.Boosting,
                _ => StationState.Running,
            };
        }
    }
}
