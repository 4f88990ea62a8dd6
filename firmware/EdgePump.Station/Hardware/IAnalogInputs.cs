namespace EdgePump.Station.Hardware
{
    /// <summary>The board's 4-20 mA inputs.</summary>
    public interface IAnalogInputs
    {
        /// <summary>How many inputs there are, at most 8.</summary>
        int ChannelCount { get; }

        /// <summary>
        /// Fills <paramref name="sample"/> from a channel, counted from 0. Returns false when no new conversion is
        /// ready. A channel that throws, or stays without a conversion, counts as a failed sensor.
        /// </summary>
        bool Read(int channel, long nowUs, AnalogSample sample);
    }
}
