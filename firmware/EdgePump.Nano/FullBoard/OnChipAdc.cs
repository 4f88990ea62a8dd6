using System.Device.Adc;
using EdgePump.Board.Chips;

namespace EdgePump.Nano
{
    /// <summary>
    /// The microcontroller's own converter: uncalibrated, and good for a level or a suction pressure at best.
    /// A conversion is the sum of four 12-bit samples, so one count is a quarter of the hardware's step.
    /// </summary>
    public sealed class OnChipAdc : IConverter
    {
        private const int SamplesPerConversion = 4;
        private const int HardwareSteps = 4096;
        private const double FullScaleV = 3.3;

        private readonly AdcChannel[] _channels;
        private readonly int _zeroCounts;

        /// <param name="channels">The chip's channel numbers. <see cref="Convert"/> takes a place in this list.</param>
        /// <param name="zeroV">The voltage at which the count starts to rise. Any less reads as this voltage.</param>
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

        public double VoltsPerCount => FullScaleV / (HardwareSteps * SamplesPerConversion);

        public int Convert(int channel)
        {
            int sum = _zeroCounts;
            for (int sample = 0; sample < SamplesPerConversion; sample++)
            {
                sum += _channels[channel].ReadValue();
            }

            return sum;
        }
    }
}
