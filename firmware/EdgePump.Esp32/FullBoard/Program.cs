using EdgePump.Board.Hosting;
using EdgePump.Nano;

namespace EdgePump.Esp32
{
    /// <summary>The entry point of the ESP32 firmware.</summary>
    public static class Program
    {
        public static void Main()
        {
            var adc = new OnChipAdc(Esp32Pins.AdcChannels(), Esp32Board.AdcZeroV);
            var serial = new UartLine(Esp32Board.SerialPortName, drivesEnablePin: true);
            new StationHost(new Esp32Board(adc, serial, new M2MqttTransport())).Run();
        }
    }
}
