using System;
using EdgePump.Station.Hardware;

namespace EdgePump.DeviceTests.Bench
{
    /// <summary>
    /// Slots that are allocated at once, so that what is written to them does not count as the station's heap.
    /// </summary>
    public sealed class BenchFlash : IFlash
    {
        private readonly byte[][] _slots = new byte[6][];
        private readonly int[] _lengths = new int[6];

        public BenchFlash()
        {
            for (int slot = 0; slot < _slots.Length; slot++)
            {
                _slots[slot] = new byte[4096];
            }
        }

        public byte[]? Read(int slot)
        {
            byte[] data = new byte[_lengths[slot]];
            Array.Copy(_slots[slot], data, data.Length);
            return data.Length == 0 ? null : data;
        }

        public void Write(int slot, byte[] data)
        {
            Array.Copy(data, _slots[slot], data.Length);
            _lengths[slot] = data.Length;
        }
    }
}
