using System;

namespace EdgePump.Sensing
{
    /// <summary>
    /// Finds sudden pressure drops on one channel and times their onset. A drop is two samples in a row below the level
    /// of one window earlier, by more than the least drop, the noise and the swings of the last seconds.
    /// </summary>
    public sealed class EdgeDetector
    {
        public const double DefaultMinDropM = 0.5;
        public const double DefaultWindowS = 1.0;
        public const double DefaultHoldOffS = 5.0;

        private const int WarmUpSamples = 6;
        private const int LevelSamples = 8;
        private const int LongestLag = SampleHistory.Capacity - 40;
        private const int LongestMeasurement = 28;
        private const int MeasurementUs = 400_000;
        private const int LongestStepUs = 10_000_000;
        private const int ShortestGapUs = 300_000;
        private const int NoiseMemorySamples = 200;
        private const double NoiseMultiple = 5;
        private const double NoisePerMeanChange = 0.8862;

        // Pipes ring for many seconds after any event. Only a drop clearly above that ringing is a new one.
        private const double RingingMultiple = 1.5;
        private const double RingingMemoryUs = 15e6;

        // After a sudden rise, as when a valve shuts, the pressure swings back at once by up to twice as much.
        private const double ReboundMultiple = 1.5;

        // At slower sampling, a real swing can fit between two samples.
        private const int SlowestSpikeUs = 150_000;
        private const double SpikeMultiple = 2;

        private readonly SampleHistory _history = new SampleHistory();
        private readonly OnsetFit _fit = new OnsetFit();
        private double _minDropM = DefaultMinDropM;
        private int _windowUs = (int)(DefaultWindowS * 1e6);
        private long _holdOffUs = (long)(DefaultHoldOffS * 1e6);

        private long _lastUs;
        private long _usualStepUs;
        private long _quietUntilUs;
        private long _blockEndUs;
        private long _heldUs;
        private bool _isHolding;
        private double _heldM;
        private double _lastM;
        private double _levelM;
        private double _meanChangeM;
        private double _thresholdM;
        private double _blockSwingM;
        private double _previousSwingM;
        private double _ringingM;
        private double _lowestM;
        private int _changeCount;
        private int _lag;
        private int _lowCount;

        /// <summary>When the last drop began, on the clock of the samples.</summary>
        public long OnsetUs { get; private set; }

        /// <summary>One standard deviation of <see cref="OnsetUs"/>, without the clock's own error.</summary>
        public double OnsetUncertaintyS { get; private set; }

        /// <summary>How far the pressure had fallen when the last drop was reported.</summary>
        public double DropM { get; private set; }

        /// <summary>The running standard deviation of the channel's noise.</summary>
        public double NoiseM => _meanChangeM * NoisePerMeanChange;

        /// <summary>
        /// Sets the least drop, the time it must happen within, and the rest after each edge. Takes effect at once.
        /// </summary>
        public void Configure(double minDropM, double windowS, double holdOffS)
        {
            if (
                double.IsNaN(minDropM + windowS + holdOffS)
                || minDropM <= 0
                || windowS <= 0
                || windowS > 60
                || holdOffS < 0)
            {
                throw new ArgumentException(
                    "The least drop must be above 0, the window 0 to 60 s and the hold-off 0 or more.");
            }

            _minDropM = minDropM;
            _windowUs = (int)(windowS * 1e6);
            _holdOffUs = (long)(holdOffS * 1e6);
            UpdateThreshold();
        }

        /// <summary>Forgets the samples so far. The detector is ready again after one window and six samples.</summary>
        public void Reset()
        {
            _history.Clear();
            _isHolding = false;
        }

        /// <summary>
        /// Takes one sample. True once per drop, about 0.4 s or two samples after it crossed the threshold.
        /// </summary>
        public bool Add(long timeUs, double pressureM)
        {
            if (double.IsNaN(pressureM) || pressureM > 1e6 || pressureM < -1e6)
            {
                Reset();
                return false;
            }

            // A jump waits for the next sample. If that is back again, it was a spike, which must not pass for ringing.
            double jumpM = pressureM > _lastM ? pressureM - _lastM : _lastM - pressureM;
            if (_isHolding)
            {
                _isHolding = false;
                Take(_heldUs, jumpM < _minDropM ? _lastM : _heldM);
            }
            else if (
                jumpM > SpikeMultiple * _thresholdM
                && _lowCount == 0
                && _history.Count > 1
                && _usualStepUs < SlowestSpikeUs)
            {
                _isHolding = true;
                _heldUs = timeUs;
                _heldM = pressureM;
                return false;
            }

            return Take(timeUs, pressureM);
        }

        private bool Take(long timeUs, double pressureM)
        {
            long stepUs = timeUs - _lastUs;
            _lastUs = timeUs;
            if (_history.Count == 0 || IsGap(stepUs))
            {
                Restart(timeUs, pressureM);
                return false;
            }

            _usualStepUs = _usualStepUs == 0 ? stepUs : _usualStepUs + ((stepUs - _usualStepUs) >> 2);
            _history.Add(timeUs, pressureM);
            _lag++;
            if (_lowCount >= 2)
            {
                return Measure(pressureM);
            }

            bool windowIsFull = FollowLevel();
            double dropM = _levelM - pressureM;
            bool isLow =
                dropM > _thresholdM && windowIsFull && _history.Count > WarmUpSamples && timeUs >= _quietUntilUs;
            _lowCount = isLow ? _lowCount + 1 : 0;
            _lowestM = pressureM < _lastM ? pressureM : _lastM;
            FollowNoise(pressureM, dropM);
            return false;
        }

        private bool IsGap(long stepUs) =>
            stepUs <= 0
            || stepUs > LongestStepUs
            || (stepUs > ShortestGapUs && _usualStepUs > 0 && stepUs > 4 * _usualStepUs);

        private void Restart(long timeUs, double pressureM)
        {
            _history.Clear();
            _history.Add(timeUs, pressureM);
            _levelM = _lastM = pressureM;
            _blockSwingM = _previousSwingM = _ringingM = 0;
            _changeCount = _lowCount = 0;
            _lag = 1;
            _usualStepUs = 0;
            _quietUntilUs = _blockEndUs = timeUs;
            UpdateThreshold();
        }

        // Samples join the level once they are a window old, and never before the third sample after them.
        private bool FollowLevel()
        {
            while (_lag > LongestLag || (_lag > 3 && _history.AgeUs(_lag - 1) >= _windowUs))
            {
                _lag--;
                _levelM += (_history.PressureM(_lag) - _levelM) * 0.3;
            }

            return _lag < _history.Count;
        }

        private void FollowNoise(double pressureM, double dropM)
        {
            double changeM = pressureM > _lastM ? pressureM - _lastM : _lastM - pressureM;
            _lastM = pressureM;

            // A front is not noise: once there is an estimate, a large change counts only as a moderate one.
            double largestM = (4 * _meanChangeM) + 0.01;
            if (_changeCount < NoiseMemorySamples)
            {
                _changeCount++;
            }

            _meanChangeM +=
                ((changeM > largestM && _changeCount > WarmUpSamples ? largestM : changeM) - _meanChangeM)
                / _changeCount;

            if (dropM > _blockSwingM)
            {
                _blockSwingM = dropM;
            }
            else if (-dropM > _minDropM && -dropM * ReboundMultiple > _ringingM)
            {
                _ringingM = -dropM * ReboundMultiple;
                UpdateThreshold();
            }

            if (_lastUs >= _blockEndUs && _lowCount == 0)
            {
                CloseBlock();
            }
        }

        // A fall raises the threshold only a block later, so that a front does not hide itself.
        private void CloseBlock()
        {
            _ringingM *= RingingMemoryUs / (RingingMemoryUs + _windowUs + (_lastUs - _blockEndUs));
            if (_previousSwingM > _ringingM && _previousSwingM > _minDropM)
            {
                _ringingM = _previousSwingM;
            }

            _previousSwingM = _blockSwingM;
            _blockSwingM = 0;
            _blockEndUs = _lastUs + _windowUs;
            UpdateThreshold();
        }

        private void UpdateThreshold()
        {
            double byNoiseM = NoiseMultiple * NoiseM;
            double byRingingM = RingingMultiple * _ringingM;
            _thresholdM = byNoiseM > byRingingM ? byNoiseM : byRingingM;
            if (_thresholdM < _minDropM)
            {
                _thresholdM = _minDropM;
            }
        }

        private bool Measure(double pressureM)
        {
            int triggerAge = _lowCount++;
            _lastM = pressureM;
            if (pressureM < _lowestM)
            {
                _lowestM = pressureM;
            }

            if (triggerAge < LongestMeasurement && _history.AgeUs(triggerAge) < MeasurementUs)
            {
                return false;
            }

            int oldestAge = _lag + LevelSamples < _history.Count ? _lag + LevelSamples : _history.Count - 1;
            _fit.Run(_history, oldestAge, triggerAge, NoiseM);
            OnsetUs = _lastUs + (long)(_fit.OnsetS * 1e6);
            OnsetUncertaintyS = _fit.UncertaintyS;
            DropM = (_fit.LevelM > _levelM ? _fit.LevelM : _levelM) - _lowestM;

            _lowCount = 0;
            _ringingM = DropM;
            _quietUntilUs = OnsetUs + _holdOffUs;
            _levelM = pressureM;
            _lag = 0;
            UpdateThreshold();
            return true;
        }
    }
}
