using EdgePump.Board.Chips;
using EdgePump.Board.Wiring;
using EdgePump.Station.Hardware;
using EdgePump.Station.Link;
using EdgePump.Station.Modbus;

namespace EdgePump.Board.Hosting
{
    /// <summary>The hardware adapters that each kind of board supplies to the <see cref="StationHost"/>.</summary>
    public interface IBoard
    {
        PinMap PinMap { get; }

        IDigitalPins Pins { get; }

        II2cBus I2c { get; }

        /// <summary>In the order of the analog terminals.</summary>
        IConverter[] Converters { get; }

        ISerialLine Serial { get; }

        IFlash Flash { get; }

        IMqttTransport Mqtt { get; }

        /// <summary>Null where an operating system brings the network up.</summary>
        INetwork? Network { get; }

        string ResetCause { get; }

        IWallClock OpenWallClock();

        /// <summary>Monotonic time, in microseconds.</summary>
        long NowUs();

        /// <summary>Random bits, new at every start.</summary>
        long Entropy();

        /// <summary>The provisioning file's bytes, or null when there is none.</summary>
        byte[]? ReadProvisionFile();

        void Log(string line);
    }
}
