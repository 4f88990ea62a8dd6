using EdgePump.Station.Hardware;

namespace EdgePump.Simulation.Hardware;

/// <summary>Flash that outlives a simulated power cut, also one that comes in the middle of a write.</summary>
public sealed class MemoryFlash : IFlash
{
    private readonly Dictionary<int, byte[]> _slots = [];

    /// <summary>When set, the next write gets this far and then the power fails.</summary>
    public int? CutNextWriteAtByte { get; set; }

    public long Writes { get; private set; }

    /// <summary>From a cut write until the board starts again: nothing more reaches the flash.</summary>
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
