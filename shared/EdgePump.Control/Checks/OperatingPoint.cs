namespace EdgePump.Control
{
    /// <summary>
    /// The readings that the sensor checks' models relate to each other, at one moment. A missing reading is NaN.
    /// </summary>
    internal sealed class OperatingPoint
    {
        // Fields, because on nanoCLR each property is a method call.
        public double DischargeM = double.NaN;
        public double EndM = double.NaN;
        public double FlowM3h = double.NaN;

        /// <summary>Never NaN: without a reading it is the last one, or pump.suction_m.</summary>
        public double SuctionM;

        /// <summary>The speed or the valve's opening, after the drive's lag.</summary>
        public double OutputPct;

        /// <summary>How many pumps are turning.</summary>
        public int Pumps;

        public void CopyFrom(OperatingPoint other)
        {
            DischargeM = other.DischargeM;
            EndM = other.EndM;
            FlowM3h = other.FlowM3h;
            SuctionM = other.SuctionM;
            OutputPct = other.OutputPct;
            Pumps = other.Pumps;
        }
    }
}
