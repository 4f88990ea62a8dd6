using System;
using EdgePump.Protocol;
using EdgePump.Station.Hardware;

namespace EdgePump.Station.Storage
{
    /// <summary>
    /// One record in two flash slots, written in turn, so that a power cut during a write leaves the record before it.
    /// A slot is "EP", a sequence number (4 bytes), the record's length (2), the record, and a CRC-32 of all that.
    /// </summary>
    public sealed class TwoSlotStore
    {
        private const int Magic = 'E' | ('P' << 8);
        private const int HeaderBytes = 8;
        private const int CrcBytes = 4;

        private readonly IFlash _flash;
        private readonly int _firstSlot;
        private long _sequence;
        private int _nextSlot;
        private bool _hasLoaded;

        public TwoSlotStore(IFlash flash, int firstSlot)
        {
            _flash = flash;
            _firstSlot = firstSlot;
        }

        /// <summary>True when <see cref="Load"/> found bytes but no whole record.</summary>
        public bool IsDamaged { get; private set; }

        /// <summary>The newest whole record, or null. A slot that cannot be read counts as damaged.</summary>
        public byte[]? Load()
        {
            byte[]? newest = null;
            bool anyWritten = false;
            for (int slot = 0; slot < 2; slot++)
            {
                byte[]? bytes = ReadSlot(slot);
                anyWritten |= bytes != null;
                long sequence = 0;
                byte[]? record = bytes == null ? null : Unwrap(bytes, ref sequence);
                if (record != null && (newest == null || sequence > _sequence))
                {
                    newest = record;
                    _sequence = sequence;
                    _nextSlot = 1 - slot;
                }
            }

            _hasLoaded = true;
            IsDamaged = anyWritten && newest == null;
            return newest;
        }

        /// <summary>Writes the record over the older slot and reads it back. Throws when the flash fails.</summary>
        public void Save(byte[] record)
        {
            if (!_hasLoaded)
            {
                Load();
            }

            RecordWriter slot = new RecordWriter().Write(Magic, 2).Write(_sequence + 1, 4).WriteBytes(record);
            byte[] bytes = slot.Write(Crc32.Of(slot.ToBytes(), 0, HeaderBytes + record.Length), CrcBytes).ToBytes();
            _flash.Write(_firstSlot + _nextSlot, bytes);

            long sequence = 0;
            if (ReadSlot(_nextSlot) is not { } written || Unwrap(written, ref sequence) == null || sequence != _sequence + 1)
            {
                throw new InvalidOperationException("The flash did not keep what was written.");
            }

            _sequence = sequence;
            _nextSlot = 1 - _nextSlot;
        }

        private byte[]? ReadSlot(int slot)
        {
            try
            {
                return _flash.Read(_firstSlot + slot);
            }
            catch (Exception)
            {
                return new byte[0];
            }
        }

        private static byte[]? Unwrap(byte[] bytes, ref long sequence)
        {
            var slot = new RecordReader(bytes);
            bool isOurs = slot.Read(2) == Magic;
            sequence = slot.Read(4);
            byte[] record = slot.ReadBytes();
            long crc = slot.Read(CrcBytes);
            return isOurs && !slot.IsCutShort && crc == Crc32.Of(bytes, 0, HeaderBytes + record.Length) ? record : null;
        }
    }
}
