using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Which alarms are active. Each change is reported once. An alarm that returns soon after it has cleared gets an
    /// off-delay, which grows with each return, so that no cause can make it chatter.
    /// </summary>
    public sealed class Alarms
    {
        public const int Count = (int)Alarm.PumpNotStopping + 1;

        /// <summary>The alarms that stop the station and latch until they are reset.</summary>
        public const int TripMask = (1 << (int)Alarm.Overpressure) | (1 << (int)Alarm.DryRun)
            | (1 << (int)Alarm.InternalFault) | (1 << (int)Alarm.StateLost);

        private const int RepeatWindowS = 1200;
        private const int FirstOffDelayS = 300;
        private const int LongestOffDelayS = 1800;

        private readonly IControlEvents _events;
        private readonly IMeasuredAlarms? _measured;
        private readonly int[] _goneS = new int[Count];
        private readonly short[] _offDelayS = new short[Count];
        private double _nowS;
        private int _mask;
        private int _lingering;
        private int _kept;

        public Alarms(IControlEvents events)
        {
            _events = events;
            _measured = events as IMeasuredAlarms;
        }

        /// <summary>One bit for each active <see cref="Alarm"/>.</summary>
        public int Mask => _mask;

        public bool IsTripped => (_mask & TripMask) != 0;

        public bool IsActive(Alarm alarm) => (_mask & (1 << (int)alarm)) != 0;

        public void Set(Alarm alarm, bool isActive, string cause)
        {
            if (!isActive)
            {
                Clear(alarm);
            }
            else if (Activate(alarm))
            {
                _events.AlarmChanged(alarm, true, cause);
            }
        }

        /// <param name="cause">A text in which <c>{0}</c> stands for the reading and <c>{1}</c> for the limit.</param>
        internal void Raise(Alarm alarm, string cause, double reading, double limit)
        {
            if (!Activate(alarm))
            {
                return;
            }

            if (_measured != null)
            {
                _measured.AlarmRaised(alarm, cause, reading, limit);
                return;
            }

            string quoted = new JsonWriter(256).Text(cause, reading, limit).ToString();
            _events.AlarmChanged(alarm, true, quoted.Substring(1, quoted.Length - 2));
        }

        internal void Clear(Alarm alarm)
        {
            int bit = 1 << (int)alarm;
            if ((_mask & ~_lingering & ~_kept & bit) == 0)
            {
                return;
            }

            _goneS[(int)alarm] = (int)_nowS;
            _lingering |= bit;
            if (_offDelayS[(int)alarm] == 0)
            {
                End((int)alarm);
            }
        }

        /// <summary>While an alarm is kept, it stays although another of its causes has gone.</summary>
        internal void Keep(Alarm alarm, bool isKept) =>
            _kept = isKept ? _kept | (1 << (int)alarm) : _kept & ~(1 << (int)alarm);

        internal void Age(double elapsedS)
        {
            _nowS += elapsedS;
            for (int alarm = 0; _lingering >> alarm != 0; alarm++)
            {
                if ((_lingering & (1 << alarm)) != 0 && _nowS - _goneS[alarm] >= _offDelayS[alarm])
                {
                    End(alarm);
                }
            }
        }

        /// <summary>For a reset: whoever has mended a cause must see its alarm go.</summary>
        internal void EndOffDelays()
        {
            for (int alarm = 0; alarm < Count; alarm++)
            {
                _offDelayS[alarm] = 0;
            }

            Age(0);
        }

        private bool Activate(Alarm alarm)
        {
            int index = (int)alarm;
            int bit = 1 << index;
            _lingering &= ~bit;
            if ((_mask & bit) != 0)
            {
                return false;
            }

            bool isRepeat = (bit & TripMask) == 0 && _goneS[index] > 0 && _nowS - _goneS[index] < RepeatWindowS;
            _offDelayS[index] = (short)(
                isRepeat ? Numeric.Clamp(3 * _offDelayS[index], FirstOffDelayS, LongestOffDelayS) : 0);
            _mask |= bit;
            return true;
        }

        private void End(int alarm)
        {
            _mask &= ~(1 << alarm);
            _lingering &= ~(1 << alarm);
            _goneS[alarm] = (int)_nowS;
            _events.AlarmChanged((Alarm)alarm, false, "cleared");
        }
    }
}
