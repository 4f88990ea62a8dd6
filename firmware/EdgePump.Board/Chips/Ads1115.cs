using System;

namespace EdgePump.Board.Chips
{
    /// <summary>
    /// Texas Instruments ADS1115: four single-ended inputs, +-4.096 V, 860 samples a second. Every conversion is a
    /// single shot, because in continuous mode the first result after a change of channel is still the old channel's.
    /// </summary>
    public sealed class Ads1115 : IConverter
    {
        public const int Address = 0x48;

        private const byte ConversionRegister = 0x00;
        private const byte ConfigRegister = 0x01;

        // Config, high byte: OS, MUX = 1xx, PGA = 001, MODE = 1. Low byte: DR = 111, COMP_QUE = 11.
        private const int OperationalStatus = 0x80;
        private const int SingleShotOfAin0 = 0x43;
        private const byte FastestWithoutComparator = 0xE3;

        // A conversion takes at most 1.3 ms, and a poll at least 68 us on a 400 kHz bus.
        private const int PollLimit = 40;

        private readonly II2cBus _bus;
        private readonly byte[] _config = { ConfigRegister, 0, FastestWithoutComparator };
        private readonly byte[] _configPointer = { ConfigRegister };
        private readonly byte[] _conversionPointer = { ConversionRegister };
        private readonly byte[] _word = new byte[2];
        private bool _mayBeBusy;

        public Ads1115(II2cBus bus) => _bus = bus;

        public int ChannelCount => 4;

        public double VoltsPerCount => 4.096 / 32768;

        public int Convert(int channel)
        {
            _config[1] = (byte)(OperationalStatus | SingleShotOfAin0 | (channel << 4));

            // The chip ignores a start while it converts, and a failed transfer may have left it doing so.
            if (_mayBeBusy)
            {
                _bus.Write(Address, _configPointer);
                WaitUntilIdle();
            }

            _mayBeBusy = true;
            _bus.Write(Address, _config);
            WaitUntilIdle();
            _mayBeBusy = false;

            // After a brown-out the chip is idle too, but with its default config and an empty result.
            if (_word[0] != _config[1] || _word[1] != _config[2])
            {
                throw new InvalidOperationException("The ADS1115 lost its settings.");
            }

            _bus.Write(Address, _conversionPointer);
            _bus.Read(Address, _word);
            return (short)((_word[0] << 8) | _word[1]);
        }

        private void WaitUntilIdle()
        {
            for (int poll = 0; poll < PollLimit; poll++)
            {
                _bus.Read(Address, _word);
                if ((_word[0] & OperationalStatus) != 0)
                {
                    return;
                }
            }

            throw new InvalidOperationException("The ADS1115 does not finish its conversion.");
        }
    }
}
