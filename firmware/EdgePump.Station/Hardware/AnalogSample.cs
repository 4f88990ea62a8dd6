namespace EdgePump.Station.Hardware
{
    /// <summary>One conversion. It is a reused class because passing a struct allocates on nanoCLR.</summary>
    public sealed class AnalogSample
    {
        // The scan reads the fields: on nanoCLR each property is a method call.
        internal int Counts;
        internal double Milliamps;
        internal long TakenUs;

        public int RawCounts => Counts;

        public double CurrentMa => Milliamps;

        public long TimeUs => TakenUs;

        /// <param name="takenUs">When the conversion was made, on the clock that the scan is given.</param>
        public void Set(int counts, double milliamps, long takenUs)
        {
            Counts = counts;
            Milliamps = milliamps;
            TakenUs = takenUs;
        }
    }
}
