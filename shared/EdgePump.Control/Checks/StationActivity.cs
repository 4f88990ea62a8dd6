namespace EdgePump.Control
{
    /// <summary>
    /// What the station itself is doing, so that the sensor checks do not take its own actions for a fault.
    /// </summary>
    internal sealed class StationActivity
    {
        public StationState State;

        /// <summary>A stop command is in force, whatever the state.</summary>
        public bool IsStopped;

        public bool IsCalibrating;

        /// <summary>The station's own pumps or valve feed the main.</summary>
        public bool IsSupplying;

        /// <summary>A pump is joining or leaving.</summary>
        public bool IsPumpChanging;

        /// <summary>A pump has just been switched, so its drive may still be far from the commanded speed.</summary>
        public bool IsDriveRamping;

        /// <summary>It is supplying, and no pump is starting or stopping.</summary>
        public bool IsSettled;

        /// <summary>It is settled, and its loop has reached the setpoint with output to spare.</summary>
        public bool IsAtSetpoint;

        /// <summary>
        /// The valve is at its smallest opening, where the flow decides the pressure and its curve says little.
        /// </summary>
        public bool IsValveShut;

        /// <summary>The speed or opening that is commanded, before the drive's lag.</summary>
        public double CommandPct;

        /// <summary>The speed or opening that the drives or the valve report, or NaN.</summary>
        public double ReportedPct = double.NaN;

        /// <summary>How far the true output may be from the one that the models are given.</summary>
        public double OutputErrorPct;

        /// <summary>
        /// How many pumps the commanded speed is meant for. A pump that is still joining does not count.
        /// </summary>
        public int SharingPumps;
    }
}
