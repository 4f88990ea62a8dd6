namespace EdgePump.Control
{
    /// <summary>Names the groups of <see cref="StationState"/>, so that nothing depends on their order.</summary>
    public static class StationStates
    {
        /// <summary>The selector is at Auto, and no trip or stop is in force.</summary>
        public static bool IsAutomatic(this StationState state) =>
            state == StationState.Starting || state.MayRunPumps();

        /// <summary>The station is automatic, and its start delay is over.</summary>
        public static bool MayRunPumps(this StationState state) =>
            state.ClosesLoop() || state is StationState.Sleeping or StationState.Holding or StationState.Fallback;

        /// <summary>A loop, or a test of one, moves the outputs.</summary>
        public static bool ClosesLoop(this StationState state) =>
            state is StationState.Filling or StationState.Running or StationState.Testing or StationState.Boosting;
    }
}
