namespace EdgePump.Station.Events
{
    /// <summary>A copy of an event's sequence number and times, taken from the <see cref="Outbox"/>.</summary>
    internal sealed class EventHeader
    {
        public int Seq { get; set; }

        public long HappenedUs { get; set; }

        /// <summary>0 until the station knows the time.</summary>
        public long UtcMs { get; set; }

        public double UncertaintyMs { get; set; }
    }
}
