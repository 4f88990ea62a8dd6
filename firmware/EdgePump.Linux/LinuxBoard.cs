using System.Device.Gpio;
using System.Diagnostics;
using System.Security.Cryptography;
using EdgePump.Board.Chips;
using EdgePump.Board.Hosting;
using EdgePump.Board.Wiring;
using EdgePump.Station.Hardware;
using EdgePump.Station.Link;
using EdgePump.Station.Modbus;
using EdgePump.Station.Provisioning;

namespace EdgePump.Linux;

/// <summary>Where a Linux station keeps its state, finds its provisioning file and reaches its drives.</summary>
internal sealed record BoardPaths(string StateFolder, string ProvisionFile, string SerialPort);

/// <summary>The adapters of a Raspberry Pi class board, on Linux's GPIO, I2C and serial drivers.</summary>
internal sealed class LinuxBoard(GpioController gpio, LinuxI2cBus bus, BoardPaths paths, LogWriter log) : IBoard
{
    private readonly long _startedAt = Stopwatch.GetTimestamp();

    public PinMap PinMap { get; } = RaspberryPiPins.Map();

    public IDigitalPins Pins { get; } = new LinuxPins(gpio);

    public II2cBus I2c => bus;

    /// <summary>The second chip is optional.</summary>
    public IConverter[] Converters { get; } =
        [new BindingAds1115(bus, Ads1115.Address), new BindingAds1115(bus, Ads1115.Address + 1)];

    public ISerialLine Serial { get; } = new LinuxSerialLine(paths.SerialPort);

    public IFlash Flash { get; } = new SlotFiles(paths.StateFolder);

    public IMqttTransport Mqtt { get; } = new MqttNetTransport();

    public INetwork? Network => null;

    public string ResetCause { get; } = TimeSpan.FromMilliseconds(Environment.TickCount64).TotalMinutes < 3
        ? "system_boot"
        : "service_start";

    /// <summary>
    /// Not the system's clock: after a power cut that one resumes from a saved time, and looks valid.
    /// </summary>
    public IWallClock OpenWallClock() => new Ds3231(bus);

    public long NowUs() => Stopwatch.GetElapsedTime(_startedAt).Ticks / TimeSpan.TicksPerMicrosecond;

    public long Entropy() => BitConverter.ToInt64(RandomNumberGenerator.GetBytes(sizeof(long)));

    public byte[]? ReadProvisionFile()
    {
        if (!File.Exists(paths.ProvisionFile))
        {
            return null;
        }

        using FileStream file = File.OpenRead(paths.ProvisionFile);
        byte[] start = new byte[ProvisionFile.MaxBytes + 1];
        return start[..file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
    }

    public void Log(string line) => log(line);
}
