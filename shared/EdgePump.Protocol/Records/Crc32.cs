namespace EdgePump.Protocol
{
    /// <summary>
    /// CRC-32 as in zlib. It works bit by bit, because a table would cost a kilobyte of a board's heap.
    /// </summary>
    public static class Crc32
    {
        private const uint Polynomial = 0xEDB88320;

        public static uint Of(byte[] data, int offset, int count)
        {
            uint crc = uint.MaxValue;
            for (int i = offset; i < offset + count; i++)
            {
                crc ^= data[i];
                for (int bit = 0; bit < 8; bit++)
                {
                    crc = (crc & 1) != 0 ? (crc >> 1) ^ Polynomial : crc >> 1;
                }
            }

            return ~crc;
        }
    }
}
