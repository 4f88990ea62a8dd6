using System.Device.I2c;
using EdgePump.Board.Chips;
using Iot.Device.Ads1115;
using Ads1115 = Iot.Device.Ads1115.Ads1115;

namespace EdgePump.Linux;

/// <summary>
/// An ADS1115 through Iot.Device.Bindings. In power-down mode each read is a single shot of the channel asked for.
/// </summary>
internal sealed class BindingAds1115(LinuxI2cBus bus, int address) : IConverter
{
    private const byte ConfigRegister = 0x01;
    private const int IdleFlag = 0x80;
    private const int FastestWithoutComparator = 0xE3;

    // The binding is never disposed: that would close the device, which belongs to the bus.
    private Func<InputMultiplexer, short>? _readRaw;

    public int ChannelCount => 4;

    public double VoltsPerCount => 4.096 / 32768;

    public int Convert(int channel)
    {
        I2cDevice device = bus.Device(address);
        if (_readRaw is null)
        {
            // The binding meets a missing chip with 0.4 s of retries; this fails at once.
            ReadConfig(device);
            _readRaw = new Ads1115(
                device, InputMultiplexer.AIN0, MeasuringRange.FS4096, DataRate.SPS860, DeviceMode.PowerDown).ReadRaw;
        }

        // The binding would take the result of a conversion that a failed transfer left running, or the zero of a
        // brown-out.
        bool isIdle = ((ReadConfig(device) >> 8) & IdleFlag) != 0;
        if (!isIdle)
        {
            throw new IOException("The ADS1115 does not finish its conversion.");
        }

        short counts = _readRaw(InputMultiplexer.AIN0 + channel);
        return (byte)ReadConfig(device) == FastestWithoutComparator
            ? counts
            : throw new IOException("The ADS1115 lost its settings.");
    }

    private static int ReadConfig(I2cDevice device)
    {
        Span<byte> word = stackalloc byte[2];
        device.WriteRead([ConfigRegister], word);
        return (word[0] << 8) | word[1];
    }
}
