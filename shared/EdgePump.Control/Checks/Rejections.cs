using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// The sensors that were found to lie. Each is out of use, with its alarm, until it has proved sound again.
    /// </summary>
    internal sealed class Rejections
    {
        private const double ProofS = 60;
        private const double MoveS = 10;

        private readonly double[] _readings = new double[Signals.Count];
        private readonly double[] _awayS = new double[Signals.Count];
        private readonly double[] _soundS = new double[Signals.Count];
        private readonly Alarms _alarms;
        private int _moved;

        public Rejections(Alarms alarms) => _alarms = alarms;

        /// <summary>One bit for each rejected <see cref="Signal"/>.</summary>
        public int Mask { get; private set; }

        public bool Contains(Signal signal) => (Mask & (1 << (int)signal)) != 0;

        /// <param name="cause">
        /// A text for <see cref="Alarms.Raise"/>, about the reading and the value that was expected.
        /// </param>
        public void Reject(Signal signal, string cause, double reading, double expected)
        {
            Mask |= 1 << (int)signal;
            _moved &= ~(1 << (int)signal);
            _readings[(int)signal] = double.IsNaN(reading) ? 0 : reading;
            _awayS[(int)signal] = 0;
            _soundS[(int)signal] = 0;
            _alarms.Raise(AlarmOf(signal), cause, reading, expected);
            _alarms.Keep(AlarmOf(signal), true);
        }

        /// <summary>
        /// Takes a sensor back once it has moved and has then agreed for a minute. Agreement alone proves nothing: the
        /// true value may only be passing the one at which the sensor is stuck.
        /// </summary>
        public void Review(Signal signal, double reading, double leastMove, bool agrees, double dtS)
        {
            int bit = 1 << (int)signal;
            bool isRead = !double.IsNaN(reading);

            // A stuck reading still has noise, so one sample is no movement.
            bool isAway = isRead && Numeric.Abs(reading - _readings[(int)signal]) > leastMove;
            _awayS[(int)signal] = isAway ? _awayS[(int)signal] + dtS : 0;
            if (_awayS[(int)signal] >= MoveS)
            {
                _moved |= bit;
            }

            _soundS[(int)signal] = isRead && agrees && (_moved & bit) != 0 ? _soundS[(int)signal] + dtS : 0;
            if (_soundS[(int)signal] >= ProofS)
            {
                Accept(signal);
            }
        }

        public void AcceptAll()
        {
            for (int signal = 0; signal < Signals.Count; signal++)
            {
                Accept((Signal)signal);
            }
        }

        public void Accept(Signal signal)
        {
            if (Contains(signal))
            {
                Mask &= ~(1 << (int)signal);
                _alarms.Keep(AlarmOf(signal), false);
                _alarms.Clear(AlarmOf(signal));
            }
        }

        public void Save(RecordWriter record)
        {
            record.Write(Mask, 1);
            foreach (double reading in _readings)
            {
                record.WriteNumber(reading);
            }
        }

        public void Load(RecordReader record)
        {
            int mask = (int)record.Read(1);
            for (int signal = 0; signal < Signals.Count; signal++)
            {
                double reading = record.ReadNumber();
                if ((mask & (1 << signal)) != 0)
                {
                    Reject((Signal)signal, "it was found false at {0} before the restart", reading, double.NaN);
                }
            }
        }

        private static Alarm AlarmOf(Signal signal) => Alarm.DischargeSensor + (int)signal;
    }
}
