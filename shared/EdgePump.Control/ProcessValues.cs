namespace EdgePump.Control
{
    /// <summary>
    /// What the controller knows of the plant at one step. A measurement that cannot be trusted is NaN.
    /// </summary>
    public sealed class ProcessValues
    {
        public const int MaxPumps = 4;

        public double DischargeM { get; set; } = double.NaN;

        public double EndM { get; set; } = double.NaN;

        /// <summary>The second sensor on the discharge or at the end, as backup.for says.</summary>
        public double BackupM { get; set; } = double.NaN;

        public double FlowM3h { get; set; } = double.NaN;

        public double SuctionM { get; set; } = double.NaN;

        public double LevelM { get; set; } = double.NaN;

        /// <summary>The fastest speed that a running drive reports.</summary>
        public double SpeedPct { get; set; } = double.NaN;

        public double ValvePct { get; set; } = double.NaN;

        public DriveStatus[] Drives { get; } = new DriveStatus[MaxPumps];

        public Selector Selector { get; set; }

        public bool IsDry { get; set; }

        /// <summary>True while a technician has a sensor off its tapping.</summary>
        public bool IsCalibrating { get; set; }

        public int LocalMinutes { get; set; } = Protocol.LocalTime.Unknown;
    }
}
