namespace EdgePump.Board.Chips
{
    /// <summary>An I2C bus with 7-bit addresses. A transfer that is not acknowledged to its end throws.</summary>
    public interface II2cBus
    {
        void Write(int address, byte[] bytes);

        void Read(int address, byte[] bytes);
    }
}
