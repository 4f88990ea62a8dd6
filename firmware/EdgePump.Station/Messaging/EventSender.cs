using EdgePump.Protocol;
using EdgePump.Station.Events;
using EdgePump.Station.Scanning;

namespace EdgePump.Station.Messaging
{
    /// <summary>Dates the outbox's events, sends them oldest first, and sends them again until they are acknowledged.</summary>
    internal sealed class EventSender
    {
        private const int EventsPerCall = 4;
        private const long ResendUs = 5_000_000;
        private const long CompanionSilentUs = 15_000_000;

        // The wait while the companion is away. Without any companion, a link that lasts this long has delivered.
        private const long LongWaitUs = 60_000_000;

        // After connecting, an event waits this long for the clock, so as to leave with its time.
        private const long WaitForTimeUs = 10_000_000;

        private readonly Scanner _scanner;
        private readonly Outbox _outbox;
        private readonly Uplink _uplink;
        private readonly Timekeeper _time;
        private long _connectedUs;
        private long _companionHeardUs;
        private int _lostReported;

        public EventSender(Scanner scanner, Uplink uplink, Timekeeper time)
        {
            _scanner = scanner;
            _outbox = scanner.Events.Outbox;
            _uplink = uplink;
            _time = time;
        }

        /// <summary>True while an event is due to be sent.</summary>
        public bool HasBacklog { get; private set; }

        public void Connected(long nowUs)
        {
            _connectedUs = nowUs;
            lock (_scanner.Gate)
            {
                for (int index = _outbox.Count - 1; index >= 0; index--)
                {
                    _outbox.SentUs[index] = Outbox.NotSent;
                }
            }
        }

        public void CompanionHeard(long nowUs)
        {
            _companionHeardUs = nowUs;
            _outbox.AwaitsAcks = true;
        }

        public void TakeAck(JsonValue ack, long nowUs)
        {
            if (ack.CountOf("boot") != _uplink.Boot)
            {
                return;
            }

            CompanionHeard(nowUs);
            long seq = ack.CountOf("seq");
            lock (_scanner.Gate)
            {
                if (_outbox.IndexOf(seq) is var index && index >= 0)
                {
                    _outbox.RemoveAt(index);
                }
            }
        }

        /// <summary>Fixes each new event's time while the clock is at its best for it. Undated events are always the newest.</summary>
        public void DateEvents()
        {
            if (_outbox.Count == 0 || !_time.Clock.IsValid)
            {
                return;
            }

            lock (_scanner.Gate)
            {
                for (int index = _outbox.Count - 1; index >= 0 && _outbox.UtcMs[index] == 0; index--)
                {
                    _outbox.UtcMs[index] = _time.UtcMs(_outbox.HappenedUs[index]);
                    _outbox.UncertaintyMs[index] = (float)_time.UncertaintyMs(_outbox.HappenedUs[index]);
                }
            }
        }

        public void Send(long nowUs)
        {
            if (_outbox.Lost != _lostReported)
            {
                ReportOverflow();
            }

            HasBacklog = _outbox.Count > 0;
            for (int sent = 0; sent < EventsPerCall && HasBacklog; sent++)
            {
                int seq = WriteNext(nowUs);
                if (seq < 0 || !_uplink.Send(Topics.Event, 1))
                {
                    return;
                }

                lock (_scanner.Gate)
                {
                    // The scan may have moved it meanwhile.
                    if (_outbox.IndexOf(seq) is var index && index >= 0)
                    {
                        _outbox.SentUs[index] = nowUs;
                    }
                }
            }
        }

        /// <summary>Writes the next event that is due into the uplink's buffer, and returns its sequence number or -1.</summary>
        private int WriteNext(long nowUs)
        {
            lock (_scanner.Gate)
            {
                int index = NextDue(nowUs);
                HasBacklog = index >= 0;
                if (index < 0 || (_outbox.UtcMs[index] == 0 && (_time.Clock.IsValid || nowUs - _connectedUs < WaitForTimeUs)))
                {
                    return -1;
                }

                JsonWriter json = _uplink.BeginWithBoot().Key("seq").WholeNumber(_outbox.Seq[index]);
                Timekeeper.WriteStamp(json, _outbox.UtcMs[index], _outbox.UncertaintyMs[index]);
                _outbox.WriteBody(index, json.Key("uptime_ms").WholeNumber(_uplink.UptimeMs(_outbox.HappenedUs[index])));
                return _outbox.Seq[index];
            }
        }

        private int NextDue(long nowUs)
        {
            bool awaitsAcks = _outbox.AwaitsAcks;
            long waitUs = awaitsAcks && nowUs - _companionHeardUs < CompanionSilentUs ? ResendUs : LongWaitUs;
            long[] sentUs = _outbox.SentUs;
            int count = _outbox.Count;
            int resend = -1;
            for (int index = 0; index < count; index++)
            {
                if (sentUs[index] == Outbox.NotSent)
                {
                    return index;
                }

                resend = resend < 0 && nowUs - sentUs[index] >= waitUs ? index : resend;
            }

            if (resend >= 0 && !awaitsAcks)
            {
                _outbox.RemoveAt(resend);
                return -1;
            }

            return resend;
        }

        private void ReportOverflow()
        {
            lock (_scanner.Gate)
            {
                if (_outbox.IsHalfEmpty)
                {
                    _scanner.Events.Begin("outbox_overflow").Key("lost").WholeNumber(_outbox.Lost - _lostReported);
                    _lostReported = _outbox.Lost;
                    _scanner.Events.Commit(isUrgent: true);
                }
            }
        }
    }
}
