using System;

namespace EdgePump.Protocol
{
    /// <summary>Writes the little-endian fields of a stored record.</summary>
    public sealed class RecordWriter
    {
        private byte[] _bytes = new byte[256];
        private int _length;

        /// <summary>Writes the low bytes of a value, as many as the size says.</summary>
        public RecordWriter Write(long value, int size)
        {
            if (_length + size > _bytes.Length)
            {
                var larger = new byte[_bytes.Length * 2];
                Array.Copy(_bytes, larger, _length);
                _bytes = larger;
            }

            for (int i = 0; i < size; i++)
            {
                _bytes[_length] = (byte)((value >> (8 * i)) & 0xFF);
                _length++;
            }

            return this;
        }

        /// <summary>Writes a number below 9e9 as a count of billionths.</summary>
        public RecordWriter WriteNumber(double value) => Write(SettingsChange.Scale(value), 8);

        /// <summary>Writes a length of two bytes, and then the bytes.</summary>
        public RecordWriter WriteBytes(byte[] bytes)
        {
            Write(bytes.Length, 2);
            foreach (byte value in bytes)
            {
                Write(value, 1);
            }

            return this;
        }

        public byte[] ToBytes()
        {
            var copy = new byte[_length];
            Array.Copy(_bytes, copy, _length);
            return copy;
        }
    }
}
