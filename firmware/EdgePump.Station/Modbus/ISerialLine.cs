using EdgePump.Protocol;

namespace EdgePump.Station.Modbus
{
    /// <summary>
    /// An RS-485 port whose receiver is off while it sends. Any method may throw; the port is then opened again.
    /// </summary>
    public interface ISerialLine
    {
        /// <summary>
        /// Opens the port, closing it first if it was open: eight data bits, and two stop bits without parity.
        /// </summary>
        void Open(int baud, ModbusParity parity);

        /// <summary>
        /// Takes up to <paramref name="count"/> bytes that have already arrived, and returns how many.
        /// </summary>
        int Read(byte[] buffer, int offset, int count);

        /// <summary>Sends a whole frame. It may wait for the frame to leave, but never for an answer.</summary>
        void Write(byte[] frame);
    }
}
