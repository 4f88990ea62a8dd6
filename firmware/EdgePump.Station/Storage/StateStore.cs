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

        private readonly Latches _latches = new();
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

        /// <summary>Puts back what the last run left. Call before the first scan.</summary>
        public void Restore()
        {
            if (_slots.Load() is not { } bytes)
            {
                return;
            }

            var record = new RecordReader(bytes);
            if (record.Read(1) != FormatVersion)
            {
                return;
            }

            Boots = (int)record.Read(4) + 1;
            RestoreFlags((int)record.Read(4));
            _scanner.RestoreHoursAndCurve(record);
            Commands.Load(record);
        }

        /// <summary>At once for a trip or a stop; every quarter of an hour for run hours, to spare the flash.</summary>
        public bool IsUnsaved(long nowUs) =>
            ReadFlags() != _savedFlags || (nowUs - _savedUs > HoursPeriodUs && HasWorked());

        public void MarkUnsaved() => _savedFlags = -1;

        /// <summary>Throws when the flash fails.</summary>
        public void Save(long nowUs)
        {
            int flags = ReadFlags();
            double hours = _scanner.ReadTotalRunHours();
            RecordWriter record = new RecordWriter().Write(FormatVersion, 1).Write(Boots, 4).Write(flags, 4);
            _scanner.SaveHoursAndCurve(record);
            Commands.Save(record);
            _slots.Save(record.ToBytes());
            _savedFlags = flags;
            _savedHours = hours;
            _savedUs = nowUs;
        }

        private int ReadFlags()
        {
            _scanner.ReadLatches(_latches);
            return (_latches.Trips & StoredTrips)
                | (_latches.HeldSignals << HeldSignalsShift)
                | (_latches.IsStopped ? StoppedFlag : 0)
                | (_scanner.Outbox.AwaitsAcks ? CompanionFlag : 0);
        }

        private void RestoreFlags(int flags)
        {
            _latches.Trips = flags & StoredTrips;
            _latches.HeldSignals = (flags >> HeldSignalsShift) & ((1 << Signals.Count) - 1);
            _latches.IsStopped = (flags & StoppedFlag) != 0;
            _scanner.Outbox.AwaitsAcks = (flags & CompanionFlag) != 0;
            _scanner.RestoreLatches(_latches);
        }

        private bool HasWorked() =>
            _scanner.ReadTotalRunHours() != _savedHours || _scanner.ReadState() == StationState.Running;
    }
}
