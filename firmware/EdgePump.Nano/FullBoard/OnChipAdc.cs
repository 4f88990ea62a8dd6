using System.Device.Adc;
using EdgePump.Board.Chips;

namespace EdgePump.Nano
{
    /// <summary>
    /// The microcontroller's own converter: uncalibrated, and good for a level or a suction pressure at best.
    /// </summary>
    public sealed class OnChipAdc : IConverter
    {
        private const int Readings = 4;

        private readonly AdcChannel[] _channels;
        private readonly int _zeroCounts;

        /// <param name="zeroV">The voltage at which the count starts to rise.</param>
        public OnChipAdc(int[] channels, double zeroV)
        {
            var controller = new AdcController();
            _zeroCounts = (int)(zeroV / VoltsPerCount);
            _channels = new AdcChannel[channels.Length];
            for (int index = 0; index < channels.Length; index++)
            {
                _channels[index] = controller.OpenChannel(channels[index]);
            }
        }

        public int ChannelCount => _channels.Length;

        public double VoltsPerCount => 3.3 / (4096 * Readings);

        public int Convert(int channel)
        {
            int sum = _zeroCounts;
            for (int reading = 0; reading < Readings; reading++)
            {
                sum += _channels[channel].ReadValue();
            }

            return sum;
        }
    }
}
