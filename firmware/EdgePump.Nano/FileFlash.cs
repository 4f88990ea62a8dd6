using System.IO;
using EdgePump.Station.Hardware;

namespace EdgePump.Nano
{
    /// <summary>A file for each slot, on the board's littlefs volume.</summary>
    internal sealed class FileFlash : IFlash
    {
        private const string Volume = "I:\\";

        public static byte[]? ReadFile(string name) =>
            File.Exists(Volume + name) ? File.ReadAllBytes(Volume + name) : null;

        public byte[]? Read(int slot) => ReadFile(NameOf(slot));

        public void Write(int slot, byte[] data) => File.WriteAllBytes(Volume + NameOf(slot), data);

        private static string NameOf(int slot) => "slot" + slot + ".bin";
    }
}
