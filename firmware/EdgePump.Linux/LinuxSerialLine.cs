using System.IO.Ports;
using EdgePump.Protocol;
using EdgePump.Station.Modbus;

namespace EdgePump.Linux;

/// <summary>An RS-485 adapter that turns itself around, as the USB ones do.</summary>
internal sealed class LinuxSerialLine(string path) : ISerialLine, IDisposable
{
    private SerialPort? _port;

    public void Open(int baud, ModbusParity parity)
    {
        Dispose();
        Parity bit = parity switch
        {
            ModbusParity.Even => Parity.Even,
            ModbusParity.Odd => Parity.Odd,
            _ => Parity.None,
        };
        _port = new SerialPort(path, baud, bit, 8, bit == Parity.None ? StopBits.Two : StopBits.One)
        {
            ReadTimeout = 500,
            WriteTimeout = 500,
        };
        _port.Open();
    }

    public int Read(byte[] buffer, int offset, int count) =>
        _port!.BytesToRead > 0 ? _port.Read(buffer, offset, count) : 0;

    public void Write(byte[] frame) => _port!.Write(frame, 0, frame.Length);

    public void Dispose()
    {
        SerialPort? port = _port;
        _port = null;
        port?.Dispose();
    }
}
