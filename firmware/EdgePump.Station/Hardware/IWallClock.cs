namespace EdgePump.Station.Hardware
{
    /// <summary>
    /// A battery clock or the host's own: good enough for schedules and dates until a companion answers.
    /// </summary>
    public interface IWallClock
    {
        /// <summary>How far a reading may be from UTC.</summary>
        int UncertaintyMs { get; }

        /// <summary>Unix milliseconds, or 0 when the clock has lost the time. Never called from the scan.</summary>
        long ReadUtcMs();

        /// <summary>Called about once an hour while a companion disciplines the station's clock.</summary>
        void Adjust(long utcMs);
    }
}
