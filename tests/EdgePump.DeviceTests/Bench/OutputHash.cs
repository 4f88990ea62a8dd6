using System;

namespace EdgePump.DeviceTests.Bench
{
    /// <summary>32-bit FNV-1a over every bit that a station puts out.</summary>
    public sealed class OutputHash
    {
        private uint _hash = 2166136261;

        public void Add(byte[] bytes)
        {
            foreach (byte value in bytes)
            {
                _hash = (_hash ^ value) * 16777619;
            }
        }

        public void Add(double value) => Add(BitConverter.GetBytes(value));

        public override string ToString() => _hash.ToString("X8");
    }
}
