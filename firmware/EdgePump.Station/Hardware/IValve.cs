namespace EdgePump.Station.Hardware
{
    /// <summary>A control valve's actuator. No method may block.</summary>
    public interface IValve
    {
        void Command(double openingPct);

        /// <summary>The opening that the actuator reports, or NaN when it reports none.</summary>
        double ReadOpeningPct();
    }
}
