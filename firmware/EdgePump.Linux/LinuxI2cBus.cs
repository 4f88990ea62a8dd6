using System.Collections.Concurrent;
using System.Device.I2c;
using EdgePump.Board.Chips;

namespace EdgePump.Linux;

/// <summary>A Linux I2C bus. It opens each device once, when its address is first used.</summary>
/// <param name="open">Gives the device at an address.</param>
internal sealed class LinuxI2cBus(Func<int, I2cDevice> open) : II2cBus
{
    private readonly ConcurrentDictionary<int, I2cDevice> _devices = new();

    public I2cDevice Device(int address) => _devices.GetOrAdd(address, open);

    public void Write(int address, byte[] bytes) => Device(address).Write(bytes);

    public void Read(int address, byte[] bytes) => Device(address).Read(bytes);
}
