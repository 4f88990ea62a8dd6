namespace EdgePump.Station.Hardware
{
    public interface IValve
    {
        void Command(double openingPct);

        /// <summary>The opening that the actuator reports, or NaN when it reports none.</summary>
        double ReadOpeningPct();
    }
}
