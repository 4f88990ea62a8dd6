namespace EdgePump.Board.Chips
{
    /// <summary>An analog-to-digital converter behind the front end's shunts.</summary>
    public interface IConverter
    {
        int ChannelCount { get; }

        double VoltsPerCount { get; }

        /// <summary>Makes one fresh conversion of a channel, within a few milliseconds, or throws.</summary>
        int Convert(int channel);
    }
}
