using EdgePump.Protocol;

namespace EdgePump.Station.Scanning
{
    // Copies of what the scan knows, each taken between two scans.
    internal sealed partial class Scanner
    {
        public Settings ReadSettings()
        {
            lock (_gate)
            {
                return _settings;
            }
        }

        public long ReadPeriodUs()
        {
            lock (_gate)
            {
                return _timer.PeriodUs;
            }
        }

        public bool IsKeyOn()
        {
            lock (_gate)
            {
                return _cabinet.IsKeyOn;
            }
        }

        public bool HasEndPressure()
        {
            lock (_gate)
            {
                return !double.IsNaN(_controller.CheckedValues.EndM);
            }
        }

        /// <summary>The mean of a sensor's newest samples, and of the newer half of them.</summary>
        public double ReadMean(Signal signal, int samples, out double newerHalf)
        {
            lock (_gate)
            {
                newerHalf = _sensors.Mean(signal, samples / 2);
                return _sensors.Mean(signal, samples);
            }
        }

        public void ReadStatus(StationStatus into)
        {
            lock (_gate)
            {
                CaptureStatus(into);
            }
        }

        public void ReadTelemetry(TelemetrySnapshot into)
        {
            lock (_gate)
            {
                CaptureStatus(into.Status);
                into.Capture(_controller, _sensors, _events.NowUs);
            }
        }

        public void ReadPeerValues(PeerValues into)
        {
            lock (_gate)
            {
                into.EndM = _controller.IsRejected(Signal.End) ? double.NaN : _measurements.OwnEndM;
                into.LevelM = _sensors.Value(Signal.Level);
                into.ErrorM = _controller.Consensus.SharedErrorM;
                into.Z = _controller.Consensus.SharedZ;
                into.ScannedUs = _events.NowUs;
            }
        }

        /// <summary>Returns false while the discharge or end sensor has no finished waveform.</summary>
        public bool ReadWaveformPiece(Signal signal, int piece, WaveformPiece into)
        {
            lock (_gate)
            {
                return into.Capture(_sensors.Drops[(int)signal], piece);
            }
        }

        /// <summary>Lets the sensor record its next waveform.</summary>
        public void ReleaseWaveform(Signal signal)
        {
            lock (_gate)
            {
                _sensors.Drops[(int)signal].Waveform.Release();
            }
        }

        private void CaptureStatus(StationStatus into)
        {
            into.CaptureControl(_controller);
            into.CaptureScan(_timer, Outbox);
            into.CaptureSensors(_sensors);
            into.CaptureSources(_measurements, _controller, _settings);
        }
    }
}
