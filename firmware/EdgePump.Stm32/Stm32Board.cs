using System;
using System.Net.NetworkInformation;
using EdgePump.Board.Chips;
using EdgePump.Nano;
using EdgePump.Station.Link;
using EdgePump.Station.Modbus;

namespace EdgePump.Stm32
{
    /// <summary>
    /// An OrgPal PalThree board: it powers the two I/O ports, and supplies Ethernet and a millisecond clock.
    /// </summary>
    public sealed class Stm32Board : NanoBoard
    {
        public Stm32Board(IConverter onChipAdc, ISerialLine serial, IMqttTransport mqtt)
            : base(Stm32Pins.Map(), Stm32Pins.I2cBus, onChipAdc, serial, mqtt)
        {
            foreach (int pin in Stm32Pins.PortPower())
            {
                Pins.OpenOutput(pin);
                Pins.Write(pin, true);
            }
        }

        public override INetwork Network { get; } = new NanoNetwork(NetworkInterfaceType.Ethernet);

        /// <summary>
        /// Whole milliseconds of the kernel's 64-bit time stamp: managed code has nothing finer on this chip.
        /// </summary>
        public override long NowUs() => Environment.TickCount64 * 1000;
    }
}
