using System;
using EdgePump.Protocol;

namespace EdgePump.Station.Storage
{
    /// <summary>
    /// The ids of recent commands, as hashes, so that none runs twice. If one must be forgotten before it has expired,
    /// every command that expires no later is refused from then on.
    /// </summary>
    internal sealed class CommandLog
    {
        private const int Capacity = 32;

        private readonly long[] _ids = new long[Capacity];
        private readonly long[] _expiresMs = new long[Capacity];
        private int _count;

        /// <summary>A command that expires at or before this may have run already.</summary>
        public long ForgottenUntilMs { get; private set; }

        /// <summary>Reads past a stored log. Returns false when it claims more ids than a log holds.</summary>
        public static bool Skip(RecordReader record)
        {
            record.Read(8);
            long count = record.Read(1);
            for (int index = 0; index < count; index++)
            {
                record.Read(8);
                record.Read(8);
            }

            return count <= Capacity;
        }

        public bool Contains(string id)
        {
            long hash = Hash(id);
            bool found = false;
            for (int index = 0; index < _count; index++)
            {
                found |= _ids[index] == hash;
            }

            return found;
        }

        /// <param name="expiresMs">
        /// 0 for a command that is harmless to repeat, and so may be forgotten at any time.
        /// </param>
        public void Add(string id, long expiresMs, long nowMs)
        {
            if (_count == Capacity)
            {
                Forget(nowMs);
            }

            _ids[_count] = Hash(id);
            _expiresMs[_count] = expiresMs;
            _count++;
        }

        public void Save(RecordWriter record)
        {
            record.Write(ForgottenUntilMs, 8).Write(_count, 1);
            for (int index = 0; index < _count; index++)
            {
                record.Write(_ids[index], 8).Write(_expiresMs[index], 8);
            }
        }

        public void Load(RecordReader record)
        {
            ForgottenUntilMs = record.Read(8);
            long count = record.Read(1);
            for (_count = 0; _count < count && _count < Capacity; _count++)
            {
                _ids[_count] = record.Read(8);
                _expiresMs[_count] = record.Read(8);
            }
        }

        // Drops the oldest id that has expired, or else the one that expires first.
        private void Forget(long nowMs)
        {
            int chosen = 0;
            for (int index = 1; index < _count && _expiresMs[chosen] > nowMs; index++)
            {
                chosen = _expiresMs[index] < _expiresMs[chosen] ? index : chosen;
            }

            if (_expiresMs[chosen] > nowMs && _expiresMs[chosen] > ForgottenUntilMs)
            {
                ForgottenUntilMs = _expiresMs[chosen];
            }

            _count--;
            if (chosen < _count)
            {
                Array.Copy(_ids, chosen + 1, _ids, chosen, _count - chosen);
                Array.Copy(_expiresMs, chosen + 1, _expiresMs, chosen, _count - chosen);
            }
        }

        // The 64-bit FNV-1a hash.
        private static long Hash(string id)
        {
            long hash = unchecked((long)0xCBF29CE484222325);
            foreach (byte value in Utf8.Encode(id))
            {
                hash = unchecked((hash ^ value) * 0x100000001B3);
            }

            return hash;
        }
    }
}
