using EdgePump.Station.Hardware;

namespace EdgePump.Simulation.Hardware;

/// <summary>
/// A station's flash memory, held in RAM. It outlasts a simulated power cut, and can stage one in the middle of a
/// write.
/// </summary>
public sealed class MemoryFlash : IFlash
{
    private readonly Dictionary<int, byte[]> _slots = [];

    /// <summary>When set, the next write stores only this many bytes, and then the power fails.</summary>
    public int? CutNextWriteAtByte { get; set; }

    /// <summary>How many writes there have been, as a measure of wear.</summary>
    public long Writes { get; private set; }

    /// <summary>True from a cut write until the board starts again. Meanwhile, writes are ignored.</summary>
    internal bool HasLostPower { get; set; }

    public byte[]? Read(int slot) => _slots.TryGetValue(slot, out byte[]? data) ? [.. data] : null;

    public void Write(int slot, byte[] data)
    {
        if (!HasLostPower)
        {
            Writes++;
            _slots[slot] = [.. data.Take(CutNextWriteAtByte ?? data.Length)];
            HasLostPower = CutNextWriteAtByte is not null;
            CutNextWriteAtByte = null;
        }
    }
}
