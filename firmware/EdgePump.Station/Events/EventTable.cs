using System;
using EdgePump.Protocol;

namespace EdgePump.Station.Events
{
    /// <summary>
    /// The outbox's storage: events that wait to be acknowledged, oldest first, in arrays of fixed size so that nothing
    /// is allocated. Their JSON members lie end to end in one buffer. When it is full, the oldest routine event is
    /// dropped before any urgent one. Only <see cref="Outbox"/> uses it, under its lock.
    /// </summary>
    internal sealed class EventTable
    {
        public const int Capacity = 96;
        public const int BodyCapacity = 8192;
        public const long NotSent = long.MinValue;

        public readonly long[] HappenedUs = new long[Capacity];
        public readonly long[] SentUs = new long[Capacity];

        /// <summary>0 until the station knows the time.</summary>
        public readonly long[] UtcMs = new long[Capacity];
        public readonly float[] UncertaintyMs = new float[Capacity];
        public readonly int[] Seq = new int[Capacity];

        private readonly byte[] _bodies = new byte[BodyCapacity];
        private readonly short[] _bodyLength = new short[Capacity];
        private readonly bool[] _isUrgent = new bool[Capacity];
        private int _bodyBytes;
        private int _lastSeq;

        public int Count { get; private set; }

        public int Lost { get; private set; }

        /// <summary>False until a companion has been heard; an event that went to the broker is then no loss.</summary>
        public bool AwaitsAcks { get; set; }

        public bool IsHalfEmpty => Count <= Capacity / 2 && _bodyBytes <= BodyCapacity / 2;

        /// <summary>Returns the event's sequence number, which is used up even if the event does not fit.</summary>
        public int Add(long happenedUs, JsonWriter body, bool isUrgent)
        {
            _lastSeq++;
            while (Count == Capacity || _bodyBytes + body.Length > BodyCapacity)
            {
                if (!MakeRoom(isUrgent))
                {
                    Lost++;
                    return _lastSeq;
                }
            }

            int index = Count;
            Count++;
            HappenedUs[index] = happenedUs;
            SentUs[index] = NotSent;
            UtcMs[index] = 0;
            Seq[index] = _lastSeq;
            _isUrgent[index] = isUrgent;
            _bodyLength[index] = (short)body.Length;
            body.CopyTo(_bodies, _bodyBytes);
            _bodyBytes += body.Length;
            return _lastSeq;
        }

        /// <summary>The event's place, or -1 when it is no longer here.</summary>
        public int IndexOf(long seq)
        {
            int index = Count - 1;
            while (index >= 0 && Seq[index] != seq)
            {
                index--;
            }

            return index;
        }

        public void WriteBody(int index, JsonWriter json) => json.Raw(_bodies, BodyOffset(index), _bodyLength[index]);

        public void RemoveAt(int index)
        {
            int offset = BodyOffset(index);
            int length = _bodyLength[index];
            _bodyBytes -= length;
            Count--;
            if (index == Count)
            {
                return;
            }

            Array.Copy(_bodies, offset + length, _bodies, offset, _bodyBytes - offset);
            CloseGap(HappenedUs, index);
            CloseGap(SentUs, index);
            CloseGap(UtcMs, index);
            CloseGap(UncertaintyMs, index);
            CloseGap(Seq, index);
            CloseGap(_bodyLength, index);
            CloseGap(_isUrgent, index);
        }

        private void CloseGap(Array column, int index) => Array.Copy(column, index + 1, column, index, Count - index);

        private bool MakeRoom(bool forUrgent)
        {
            if (Count > 0 && !AwaitsAcks && SentUs[0] != NotSent)
            {
                RemoveAt(0);
                return true;
            }

            int routine = 0;
            while (routine < Count && _isUrgent[routine])
            {
                routine++;
            }

            // An urgent event gives way to a routine one only if it has at least reached the broker.
            if (routine == Count && (Count == 0 || (!forUrgent && SentUs[0] == NotSent)))
            {
                return false;
            }

            RemoveAt(routine == Count ? 0 : routine);
            Lost++;
            return true;
        }

        private int BodyOffset(int index)
        {
            int offset = 0;
            for (int earlier = 0; earlier < index; earlier++)
            {
                offset += _bodyLength[earlier];
            }

            return offset;
        }
    }
}
