using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Station.Hardware;
using EdgePump.Station.Scanning;

namespace EdgePump.Station.Storage
{
    /// <summary>
    /// What a station must remember across a power cut, kept in slots 2 and 3. The record is a format version (1 byte), the
    /// count of boots (4), trips and flags (4), four run hours, the learned head-loss curve and the recent commands.
    /// </summary>
    internal sealed class StateStore
    {
        private const int FormatVersion = 1;
        private const int HeldSignalsShift = 20;
        private const int StoredTrips = Alarms.TripMask & ((1 << HeldSignalsShift) - 1);
        private const int StoppedFlag = 1 << 28;
        private const int CompanionFlag = 1 << 29;
        private const long HoursPeriodUs = 900_000_000;

        private readonly TwoSlotStore _slots;
        private readonly Scanner _scanner;
        private int _savedFlags = -1;
        private double _savedHours;
        private long _savedUs;

        public StateStore(IFlash flash, Scanner scanner)
        {
            _slots = new TwoSlotStore(flash, 2);
            _scanner = scanner;
        }

        public int Boots { get; private set; } = 1;

        public CommandLog Commands { get; } = new();

        private int Flags => (_scanner.Controller.Alarms.Mask & StoredTrips)
            | (_scanner.Sensors.HeldSignals << HeldSignalsShift)
            | (_scanner.Controller.IsStopped ? StoppedFlag : 0)
            | (_scanner.Events.Outbox.AwaitsAcks ? CompanionFlag : 0);

        /// <summary>Puts back what the last run left, and returns the trips that were latched. Call before the first scan.</summary>
        public int Restore()
        {
            if (_slots.Load() is not { } bytes)
            {
                return 0;
            }

            var record = new RecordReader(bytes);
            if (record.Read(1) != FormatVersion)
            {
                return 0;
            }

            Controller controller = _scanner.Controller;
            Boots = (int)record.Read(4) + 1;
            int flags = (int)record.Read(4);
            _scanner.Sensors.KeepOut((flags >> HeldSignalsShift) & ((1 << Signals.Count) - 1));
            controller.IsStopped = (flags & StoppedFlag) != 0;
            _scanner.Events.Outbox.AwaitsAcks = (flags & CompanionFlag) != 0;
            for (int pump = 0; pump < ProcessValues.MaxPumps; pump++)
            {
                controller.Pumps.RestoreRunHours(pump, record.ReadNumber());
            }

            controller.HeadLoss.Learner.Load(record);
            Commands.Load(record);
            return flags & StoredTrips;
        }

        /// <summary>At once for a trip or a stop; every quarter of an hour for run hours, to spare the flash.</summary>
        public bool IsUnsaved(long nowUs) => Flags != _savedFlags || (nowUs - _savedUs > HoursPeriodUs && HasWorked());

        public void MarkUnsaved() => _savedFlags = -1;

        /// <summary>Throws when the flash fails.</summary>
        public void Save(long nowUs)
        {
            RecordWriter record = new RecordWriter().Write(FormatVersion, 1).Write(Boots, 4);
            int flags;
            double hours = 0;
            lock (_scanner.Gate)
            {
                flags = Flags;
                record.Write(flags, 4);
                for (int pump = 0; pump < ProcessValues.MaxPumps; pump++)
                {
                    hours += _scanner.Controller.Pumps.RunHours(pump);
                    record.WriteNumber(_scanner.Controller.Pumps.RunHours(pump));
                }

                _scanner.Controller.HeadLoss.Learner.Save(record);
            }

            Commands.Save(record);
            _slots.Save(record.ToBytes());
            _savedFlags = flags;
            _savedHours = hours;
            _savedUs = nowUs;
        }

        private bool HasWorked()
        {
            double hours = 0;
            for (int pump = 0; pump < ProcessValues.MaxPumps; pump++)
            {
                hours += _scanner.Controller.Pumps.RunHours(pump);
            }

            return hours != _savedHours || _scanner.Controller.State == StationState.Running;
        }
    }
}
