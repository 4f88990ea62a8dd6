namespace EdgePump.Station.Hardware
{
    /// <summary>
    /// Numbered slots that outlive a power cut. Calls may block, and a write may be cut short at any byte.
    /// </summary>
    public interface IFlash
    {
        /// <summary>A slot's bytes, or null if it was never written.</summary>
        byte[]? Read(int slot);

        void Write(int slot, byte[] data);
    }
}
