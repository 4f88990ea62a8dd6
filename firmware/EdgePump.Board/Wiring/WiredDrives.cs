using EdgePump.Board.Chips;
using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Station.Hardware;

namespace EdgePump.Board.Wiring
{
    /// <summary>
    /// Drives with a run relay, two contacts and a 0-10 V speed each. A pump that has no pins is unreachable.
    /// </summary>
    internal sealed class WiredDrives : IDrives
    {
        public const int FirstSpeedAddress = 0x60;

        private readonly IDigitalPins _pins;
        private readonly PinMap _map;
        private readonly AnalogOutput[] _speeds;
        private int _usedCount;
        private bool _needsSpeed;

        public WiredDrives(IDigitalPins pins, PinMap map, II2cBus bus)
        {
            _pins = pins;
            _map = map;
            _speeds = new AnalogOutput[map.Run.Length];
            for (int pump = 0; pump < Count; pump++)
            {
                pins.OpenOutput(map.Run[pump]);
                pins.OpenInput(map.Running[pump]);
                pins.OpenInput(map.Healthy[pump]);
                _speeds[pump] = new AnalogOutput(bus, FirstSpeedAddress + pump);
                _speeds[pump].SetPowerOn(0);
            }
        }

        public int Count => _speeds.Length;

        public void Configure(Settings settings)
        {
            int pumps = (DriveKind)settings.Whole(ParameterId.DriveKind) == DriveKind.Analog
                ? settings.Whole(ParameterId.PumpCount)
                : 0;
            _usedCount = pumps < Count ? pumps : Count;

            // In these modes a pump may be on a plain starter.
            _needsSpeed = settings.Mode is not (ControlMode.Level or ControlMode.Valve);
            for (int pump = _usedCount; pump < Count; pump++)
            {
                _pins.Write(_map.Run[pump], false);
            }
        }

        public void Poll(long nowUs)
        {
            // Contacts need no exchange, and the speeds go out in Flush.
        }

        public void Command(int pump, bool run, double speedPct)
        {
            if (pump < _usedCount)
            {
                _speeds[pump].Set(run ? speedPct : 0);
                _pins.Write(_map.Run[pump], run && !double.IsNaN(speedPct));
            }
        }

        public DriveStatus ReadStatus(int pump)
        {
            if (pump >= _usedCount || (_needsSpeed && _speeds[pump].IsFailed))
            {
                return DriveStatus.Unreachable;
            }

            // An input is high while its contact is open.
            if (_pins.Read(_map.Healthy[pump]))
            {
                return DriveStatus.Faulted;
            }

            return _pins.Read(_map.Running[pump]) ? DriveStatus.Stopped : DriveStatus.Running;
        }

        public double ReadSpeedPct(int pump) => double.NaN;

        public void Flush(long nowUs)
        {
            for (int pump = 0; pump < _usedCount; pump++)
            {
                _speeds[pump].Flush(nowUs);
            }
        }
    }
}
