using System;
using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Station.Events;
using EdgePump.Station.Hardware;

namespace EdgePump.Station.Scanning
{
    /// <summary>The panel, the drives and the valve. An adapter that throws raises an alarm, and the others are still served.</summary>
    internal sealed class Cabinet
    {
        private const double PanelLossLimitS = 2;
        private const double AlarmClearS = 10;

        // A selector passes through Off on its way from Hand to Auto.
        private const double PassingOffS = 1;

        private readonly IPanel _panel;
        private readonly IDrives? _drives;
        private readonly IValve? _valve;
        private readonly Controller _controller;
        private readonly int _driveCount;
        private bool _watchdogLevel;
        private bool _wasResetPressed = true;
        private double _panelLostS;
        private double _offS;
        private double _faultFreeS = AlarmClearS;

        public Cabinet(StationHardware hardware, Controller controller)
        {
            _panel = hardware.Panel;
            _drives = hardware.Drives;
            _valve = hardware.Valve;
            _controller = controller;
            _driveCount = _drives == null ? 0 : (int)Numeric.Clamp(_drives.Count, 0, ProcessValues.MaxPumps);
        }

        public bool IsKeyOn { get; private set; }

        public void Configure(Settings settings)
        {
            try
            {
                _drives?.Configure(settings);
            }
            catch (Exception fault)
            {
                Report("drives", fault);
            }
        }

        public void Poll(long nowUs)
        {
            try
            {
                _drives?.Poll(nowUs);
            }
            catch (Exception fault)
            {
                Report("drives", fault);
            }
        }

        public void FeedWatchdog()
        {
            try
            {
                _panel.SetWatchdog(_watchdogLevel = !_watchdogLevel);
            }
            catch (Exception fault)
            {
                Report("watchdog", fault);
            }
        }

        public void ReadInputs(double dtS)
        {
            ProcessValues values = _controller.Values;
            ReadPanel(values, dtS);
            values.SpeedPct = double.NaN;
            for (int pump = _controller.Pumps.Installed - 1; pump >= 0; pump--)
            {
                values.Drives[pump] = ReadDrive(values, pump);
            }

            try
            {
                values.ValvePct = _valve == null ? double.NaN : Percentage(_valve.ReadOpeningPct());
            }
            catch (Exception fault)
            {
                values.ValvePct = double.NaN;
                Report("valve", fault);
            }

            _faultFreeS += dtS;
            if (_faultFreeS >= AlarmClearS)
            {
                _controller.Alarms.Set(Alarm.Hardware, false, "");
            }
        }

        public void WriteOutputs()
        {
            for (int pump = 0; pump < _driveCount; pump++)
            {
                try
                {
                    _drives!.Command(pump, _controller.Runs(pump), _controller.SpeedPct(pump));
                }
                catch (Exception fault)
                {
                    Report("drives", fault);
                }
            }

            try
            {
                if (_valve != null && _controller.ValvePct is var openingPct && !double.IsNaN(openingPct))
                {
                    _valve.Command(openingPct);
                }
            }
            catch (Exception fault)
            {
                Report("valve", fault);
            }

            try
            {
                _panel.SetAlarm(_controller.Alarms.Mask != 0);
            }
            catch (Exception fault)
            {
                Report("alarm output", fault);
            }
        }

        public void Report(string place, Exception fault)
        {
            _faultFreeS = 0;
            if (!_controller.Alarms.IsActive(Alarm.Hardware))
            {
                _controller.Alarms.Set(Alarm.Hardware, true, Faults.Describe(place, fault));
            }
        }

        private void ReadPanel(ProcessValues values, double dtS)
        {
            try
            {
                Selector selector = _panel.ReadSelector();
                _offS = selector == Selector.Off ? _offS + dtS : 0;
                if (selector != Selector.Off || values.Selector != Selector.Hand || _offS > PassingOffS)
                {
                    values.Selector = selector;
                }

                values.IsDry = _panel.ReadDryRun();
                IsKeyOn = _panel.ReadCommissioningKey();

                // Only a fresh press resets, so that a jammed button cannot defeat the trips.
                bool isPressed = _panel.ReadResetButton();
                if (isPressed && !_wasResetPressed)
                {
                    // The way out of a remote stop for someone who stands there with no network.
                    _controller.IsStopped = false;
                    _controller.Reset();
                }

                _wasResetPressed = isPressed;
                _panelLostS = 0;
            }
            catch (Exception fault)
            {
                IsKeyOn = false;
                _panelLostS += dtS;
                values.Selector = _panelLostS > PanelLossLimitS ? Selector.Off : values.Selector;
                Report("panel", fault);
            }
        }

        private DriveStatus ReadDrive(ProcessValues values, int pump)
        {
            try
            {
                DriveStatus status = pump < _driveCount ? _drives!.ReadStatus(pump) : DriveStatus.Unreachable;
                double speedPct = status == DriveStatus.Running ? Percentage(_drives!.ReadSpeedPct(pump)) : double.NaN;
                if (!double.IsNaN(speedPct))
                {
                    values.SpeedPct = double.IsNaN(values.SpeedPct) ? speedPct : Numeric.Max(values.SpeedPct, speedPct);
                }

                return status;
            }
            catch (Exception fault)
            {
                Report("drives", fault);
                return DriveStatus.Unreachable;
            }
        }

        private static double Percentage(double reported) => double.IsNaN(reported) || reported < 0 || reported > 120 ? double.NaN : reported;
    }
}
