namespace EdgePump.Station.Scanning
{
    /// <summary>A measurement that another station sends. It expires.</summary>
    internal sealed class RemoteValue
    {
        private const double LargestM = 1000;
        private const double SmallestM = -120;

        private double _valueM = double.NaN;
        private long _measuredUs;

        /// <summary>NaN, or a value that no transducer gives, withdraws the last one at once.</summary>
        public void Set(double valueM, long measuredUs)
        {
            _valueM = double.IsNaN(valueM) || valueM > LargestM || valueM < SmallestM ? double.NaN : valueM;
            _measuredUs = measuredUs;
        }

        public double At(long nowUs, long timeoutUs) =>
            nowUs - _measuredUs > timeoutUs || _measuredUs - nowUs > timeoutUs ? double.NaN : _valueM;
    }
}
