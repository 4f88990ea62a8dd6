using System;
using EdgePump.Board.Chips;
using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Station.Hardware;
using EdgePump.Station.Modbus;

namespace EdgePump.Board.Wiring
{
    /// <summary>The valve, and the drives of the kind that <c>drive.kind</c> names.</summary>
    internal sealed class CabinetOutputs : IDrives, IValve
    {
        public const int ValveAddress = 0x64;

        private readonly WiredDrives _wired;
        private readonly ModbusDrives _modbus;
        private readonly AnalogOutput _valve;
        private IDrives _drives;
        private bool _hasValve;
        private double _openingAtBootPct = double.NaN;

        public CabinetOutputs(WiredDrives wired, ModbusDrives modbus, II2cBus bus)
        {
            _drives = _wired = wired;
            _modbus = modbus;
            _valve = new AnalogOutput(bus, ValveAddress);
        }

        public int Count => _modbus.Count;

        public void Configure(Settings settings)
        {
            _wired.Configure(settings);
            _modbus.Configure(settings);
            _drives = (DriveKind)settings.Whole(ParameterId.DriveKind) == DriveKind.Modbus ? _modbus : _wired;
            for (int pump = 0; _drives != _modbus && pump < Count; pump++)
            {
                _modbus.Command(pump, false, 0);
            }

            if (!_hasValve && settings.Flag(ParameterId.ValveInstalled))
            {
                // The chip holds its output through a restart of the board, and the station must go on from there.
                _openingAtBootPct = _valve.ReadBack();
            }

            _hasValve = settings.Flag(ParameterId.ValveInstalled);
            _valve.SetPowerOn(settings.Number(ParameterId.ValveStartPct));
        }

        public void Poll(long nowUs) => _modbus.Poll(nowUs);

        public void Command(int pump, bool run, double speedPct) => _drives.Command(pump, run, speedPct);

        public DriveStatus ReadStatus(int pump) => _drives.ReadStatus(pump);

        public double ReadSpeedPct(int pump) => _drives.ReadSpeedPct(pump);

        public void Command(double openingPct)
        {
            _openingAtBootPct = double.NaN;
            _valve.Set(openingPct);
            if (_valve.IsFailed)
            {
                throw new InvalidOperationException("The valve's MCP4725 does not answer.");
            }
        }

        public double ReadOpeningPct() => _openingAtBootPct;

        public void Flush(long nowUs)
        {
            _wired.Flush(nowUs);
            if (_hasValve)
            {
                _valve.Flush(nowUs);
            }
        }
    }
}
