using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Sensing;
using EdgePump.Station.Events;
using EdgePump.Station.Hardware;

namespace EdgePump.Station.Scanning
{
    /// <summary>
    /// All analog inputs, looked up by the signal that the settings assign to each. It gives averaged readings and
    /// their quality, raises the sensor alarms, and holds sensors out of use while they are calibrated.
    /// </summary>
    internal sealed class SensorBank
    {
        private const double CalibrationHoldS = 900;

        private readonly SensorChannel[] _channels;
        private readonly bool[] _isAssigned;
        private readonly SensorChannel?[] _bySignal = new SensorChannel?[Signals.Count];
        private readonly DropReporter[] _drops;
        private Settings _settings;
        private int _averageSamples;
        private double _holdLeftS;
        private int _heldSignals;

        public SensorBank(IAnalogInputs inputs, Settings settings, ScanEvents events)
        {
            _settings = settings;
            _channels = new SensorChannel[(int)Numeric.Clamp(inputs.ChannelCount, 0, Signals.MaxChannels)];
            _isAssigned = new bool[_channels.Length];
            for (int index = 0; index < _channels.Length; index++)
            {
                _channels[index] = new SensorChannel(inputs, index);
            }

            _drops = new[] { new DropReporter(Signal.Discharge, events), new DropReporter(Signal.End, events) };
            Configure(settings);
        }

        public SensorChannel[] Channels => _channels;

        public DropReporter[] Drops => _drops;

        /// <summary>True to read the unassigned inputs too, for a technician tracing wires.</summary>
        public bool ReadsAll { get; set; }

        /// <summary>One bit for each <see cref="Signal"/> that is out of use until its calibration is done.</summary>
        public int HeldSignals => _heldSignals;

        public bool IsCalibrating => _holdLeftS > 0;

        public void Configure(Settings settings)
        {
            for (int index = 0; index < _channels.Length; index++)
            {
                _isAssigned[index] = false;
            }

            for (var signal = Signal.Discharge; signal <= Signal.Flow; signal++)
            {
                int index = settings.Whole(Signals.Id(signal, SignalSetting.Channel)) - 1;
                SensorChannel? channel = index >= 0 && index < _channels.Length ? _channels[index] : null;
                _bySignal[(int)signal] = channel;
                if (channel != null)
                {
                    _isAssigned[index] = true;
                    channel.Configure(settings, signal, IsRescaled(settings, signal));
                }
            }

            _settings = settings;

            // Otherwise slower sampling would stretch the average into a lag that makes the discharge loop swing.
            double samplesPerStep =
                (settings.Number(ParameterId.DischargePeriodS) / settings.Number(ParameterId.SamplePeriodS)) + 0.5;
            _averageSamples = (int)Numeric.Clamp(samplesPerStep, 1, settings.Whole(ParameterId.ControlAverageSamples));
            AssignDropReporters();
        }

        public void Read(long nowUs)
        {
            bool readsAll = ReadsAll;
            for (int index = 0; index < _channels.Length; index++)
            {
                if (readsAll || _isAssigned[index])
                {
                    _channels[index].Read(nowUs);
                }
            }
        }

        /// <summary>The averaged reading, or NaN when the sensor is absent, failed or being calibrated.</summary>
        public double Value(Signal signal) =>
            _bySignal[(int)signal] is { } channel && (_heldSignals & (1 << (int)signal)) == 0
                ? channel.Mean(_averageSamples)
                : double.NaN;

        /// <summary>The mean of the newest samples, also during calibration.</summary>
        public double Mean(Signal signal, int samples) =>
            _bySignal[(int)signal] is { } channel ? channel.Mean(samples) : double.NaN;

        public Quality QualityOf(Signal signal)
        {
            if ((_heldSignals & (1 << (int)signal)) != 0)
            {
                return Quality.Calibrating;
            }

            if (_bySignal[(int)signal] is { } channel)
            {
                return channel.Transducer.Quality;
            }

            // The settings may name an input that this board does not have.
            return _settings.Has(signal) ? Quality.Fault : Quality.Absent;
        }

        public void RaiseAlarms(Alarms alarms)
        {
            for (var signal = Signal.Discharge; signal <= Signal.Flow; signal++)
            {
                Quality quality = QualityOf(signal);
                bool isAbandoned = quality == Quality.Calibrating && _holdLeftS <= 0;
                bool hasFailed = isAbandoned || quality is Quality.Fault or Quality.Frozen;
                string cause = "";
                if (isAbandoned)
                {
                    cause = "its calibration was not finished: put it back on its tapping, then send done";
                }
                else if (hasFailed)
                {
                    cause = _bySignal[(int)signal]?.Transducer.Cause ?? "the board has no such input";
                }

                alarms.Set(Alarm.DischargeSensor + (int)signal, hasFailed, cause);
            }
        }

        /// <summary>Takes a sensor out of service, and stops all drop detection, until <see cref="Release"/>.</summary>
        public void Hold(Signal signal)
        {
            _heldSignals |= 1 << (int)signal;
            _holdLeftS = CalibrationHoldS;
            AssignDropReporters();
        }

        /// <param name="signals">One bit for each <see cref="Signal"/> that is back on its tapping.</param>
        public void Release(int signals)
        {
            _heldSignals &= ~signals;
            _holdLeftS = _heldSignals == 0 ? 0 : _holdLeftS;
            AssignDropReporters();
        }

        /// <summary>For sensors that were off their tappings before a restart.</summary>
        public void RestoreHeld(int signals)
        {
            _heldSignals = signals;
            EndHold();
        }

        /// <summary>
        /// Ends the calibration's freeze, so that control goes on. The held sensors stay out of use, since one that is
        /// still vented would run the pumps up.
        /// </summary>
        public void EndHold()
        {
            _holdLeftS = 0;
            AssignDropReporters();
        }

        public void RenewHold() => _holdLeftS = _holdLeftS > 0 ? CalibrationHoldS : 0;

        public void AdvanceTimers(double elapsedS)
        {
            if (_holdLeftS > 0)
            {
                _holdLeftS -= elapsedS;
                if (_holdLeftS <= 0)
                {
                    EndHold();
                }
            }
        }

        private void AssignDropReporters()
        {
            bool detects =
                _holdLeftS <= 0 && _settings.Flag(ParameterId.EdgeEnabled) && _settings.Flag(ParameterId.Commissioned);
            foreach (SensorChannel channel in _channels)
            {
                channel.Watch(detects ? DropReporterOf(channel) : null);
            }

            foreach (DropReporter drops in _drops)
            {
                drops.Configure(_settings);
            }
        }

        // Only the discharge and end sensors have one, and not while they are held for calibration.
        private DropReporter? DropReporterOf(SensorChannel channel)
        {
            for (int signal = 0; signal < _drops.Length; signal++)
            {
                if (channel == _bySignal[signal])
                {
                    return (_heldSignals & (1 << signal)) == 0 ? _drops[signal] : null;
                }
            }

            return null;
        }

        private bool IsRescaled(Settings settings, Signal signal) =>
            settings.AnyDiffers(
                _settings, Signals.Id(signal, SignalSetting.Channel), Signals.Id(signal, SignalSetting.Elevation));
    }
}
