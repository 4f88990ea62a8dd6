namespace EdgePump.Board.Chips
{
    /// <summary>The Microchip MCP4725 digital-to-analog converter: one 12-bit output, from 0 V to its supply.</summary>
    internal sealed class Mcp4725
    {
        private const int FullScale = 4095;
        private const byte WriteDacAndEeprom = 0x60;

        private readonly II2cBus _bus;
        private readonly int _address;
        private readonly byte[] _fastWrite = new byte[2];

        public Mcp4725(II2cBus bus, int address)
        {
            _bus = bus;
            _address = address;
        }

        public void Write(double outputPct)
        {
            int code = Code(outputPct);
            _fastWrite[0] = (byte)(code >> 8);
            _fastWrite[1] = (byte)code;
            _bus.Write(_address, _fastWrite);
        }

        public double Read()
        {
            byte[] state = new byte[5];
            _bus.Read(_address, state);
            return ((state[1] << 4) | (state[2] >> 4)) * 100.0 / FullScale;
        }

        /// <summary>
        /// Stores the power-on output in the EEPROM if it differs, and returns true if so. That also sets the output,
        /// and the chip then ignores writes for up to 50 ms.
        /// </summary>
        public bool StorePowerOn(double outputPct)
        {
            // Status, the output in two bytes, then the EEPROM: its power-down bits and its code.
            byte[] state = new byte[5];
            _bus.Read(_address, state);
            int code = Code(outputPct);
            bool differs = (((state[3] & 0x6F) << 8) | state[4]) != code;
            if (differs)
            {
                _bus.Write(_address, new[] { WriteDacAndEeprom, (byte)(code >> 4), (byte)(code << 4) });
            }

            return differs;
        }

        private static int Code(double outputPct)
        {
            if (double.IsNaN(outputPct) || outputPct <= 0)
            {
                return 0;
            }

            return outputPct >= 100 ? FullScale : (int)((outputPct * FullScale / 100) + 0.5);
        }
    }
}
