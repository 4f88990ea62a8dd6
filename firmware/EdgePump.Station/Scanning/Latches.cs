namespace EdgePump.Station.Scanning
{
    /// <summary>The latched conditions, which only a person may clear and a restart must therefore keep.</summary>
    internal sealed class Latches
    {
        /// <summary>One bit for each latched <see cref="Control.Alarm"/>.</summary>
        public int Trips { get; set; }

        /// <summary>One bit for each <see cref="Protocol.Signal"/> whose calibration is not done.</summary>
        public int HeldSignals { get; set; }

        public bool IsStopped { get; set; }

        public bool IsPermitWithdrawn { get; set; }
    }
}
