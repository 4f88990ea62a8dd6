using EdgePump.Common;
using EdgePump.Station.Hardware;

namespace EdgePump.Simulation.Hardware;

/// <summary>A folder in place of flash, a file for each slot. As on a board, a write is not atomic.</summary>
public sealed class FolderFlash : IFlash, IDisposable
{
    private readonly string _folder;
    private readonly FileStream _lock;

    public FolderFlash(string folder)
    {
        _folder = folder;
        try
        {
            Directory.CreateDirectory(folder);
            _lock = new FileStream(
                Path.Combine(folder, "lock"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(
                $"{folder}: a station's state needs a writable folder that no other station is using. "
                    + $"{failure.Message}",
                failure);
        }
    }

    public byte[]? Read(int slot) => File.Exists(PathOf(slot)) ? File.ReadAllBytes(PathOf(slot)) : null;

    public void Write(int slot, byte[] data)
    {
        using var file = new FileStream(PathOf(slot), FileMode.Create, FileAccess.Write);
        file.Write(data);
        file.Flush(flushToDisk: true);
    }

    public void Dispose() => _lock.Dispose();

    private string PathOf(int slot) => Path.Combine(_folder, $"slot{slot}.bin");
}
