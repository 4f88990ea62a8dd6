using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>The station's pumps: which one starts or stops next, and whether it may yet.</summary>
    public sealed class PumpSet
    {
        // A contactor drops out for a moment as the selector turns.
        private const double HandDropoutS = 1;
        private const double RunDownS = 20;

        private readonly Pump[] _pumps = new Pump[ProcessValues.MaxPumps];
        private readonly IControlEvents _events;
        private readonly Alarms _alarms;
        private Settings _settings;
        private double _sinceSwitchS = double.MaxValue;
        private double _sinceBootS;
        private double _failedS = RunDownS;
        private int _unbidden;

        internal PumpSet(Settings settings, IControlEvents events, Alarms alarms)
        {
            _settings = settings;
            _events = events;
            _alarms = alarms;
            for (int pump = 0; pump < _pumps.Length; pump++)
            {
                _pumps[pump] = new Pump();
            }

            Configure(settings);
        }

        public int Installed { get; private set; }

        public int Running { get; private set; }

        internal int MaxRunning { get; private set; }

        /// <summary>How many pumps are on, or run although they are off.</summary>
        internal int Turning => Running + _unbidden;

        internal bool IsAnyReportedRunning { get; private set; }

        /// <summary>Every drive confirms its command.</summary>
        internal bool AreAsCommanded { get; private set; }

        /// <summary>Counts the starts and stops.</summary>
        internal int Switches { get; private set; }

        internal double SinceSwitchS => _sinceSwitchS;

        /// <summary>True once the last start or stop is long enough ago for another.</summary>
        internal bool IsSettled => _sinceSwitchS >= _settings.Number(ParameterId.StagingStaggerS);

        public bool IsOn(int pump) => _pumps[pump].IsOn;

        public PumpState State(int pump) => _pumps[pump].State(_settings);

        public double RunHours(int pump) => _pumps[pump].RunHours;

        public void RestoreRunHours(int pump, double hours) => _pumps[pump].RunHours = hours;

        internal void Configure(Settings settings)
        {
            _settings = settings;
            Installed = settings.Mode == ControlMode.Sensor ? 0 : settings.Whole(ParameterId.PumpCount);
            MaxRunning = (int)Numeric.Min(Installed, settings.Whole(ParameterId.PumpMaxRunning));
            for (int pump = Installed; pump < _pumps.Length; pump++)
            {
                Switch(pump, false, "not installed");
                _alarms.Set(Alarm.Pump1Failed + pump, false, "");
            }
        }

        /// <summary>Reads the drives' feedback, and takes a failed pump out of service.</summary>
        internal void Observe(ProcessValues values, double dtS)
        {
            _sinceSwitchS += dtS;
            _sinceBootS += dtS;
            int unbidden = 0;
            bool areConfirmed = true;
            bool isAnyRunning = false;
            for (int index = 0; index < Installed; index++)
            {
                Pump pump = _pumps[index];
                DriveStatus status = values.Drives[index];
                pump.Observe(_settings, status, values.Selector == Selector.Hand, dtS);
                string? failure = pump.Failure;
                _alarms.Set(Alarm.Pump1Failed + index, failure != null, failure ?? "");
                if (failure != null && pump.IsOn)
                {
                    // The standby need not wait for a pump that has already stopped.
                    _failedS = 0;
                    double sinceSwitchS = _sinceSwitchS;
                    Switch(index, false, "failed");
                    _sinceSwitchS = sinceSwitchS;
                }

                isAnyRunning |= status == DriveStatus.Running;
                areConfirmed &= pump.UnconfirmedS == 0 && !pump.MayRunUnseen;
                unbidden +=
                    status == DriveStatus.Running && !pump.IsOn && _settings.Flag(ParameterId.PumpFeedbackS) ? 1 : 0;
            }

            _failedS += dtS;
            IsAnyReportedRunning = isAnyRunning;
            AreAsCommanded = areConfirmed && unbidden == 0 && _failedS > RunDownS;
            _unbidden = unbidden;
        }

        /// <summary>In Hand the wiring runs the pumps; this keeps count of them, ready to take over.</summary>
        internal void FollowFeedback()
        {
            for (int index = 0; index < Installed; index++)
            {
                Pump pump = _pumps[index];
                if (pump.Status == DriveStatus.Running)
                {
                    pump.Forgive();
                    Switch(index, true, "hand");
                    pump.MarkTakenOver();
                    if (_sinceBootS <= HandDropoutS)
                    {
                        pump.MarkStartedEarlier(_settings);
                    }
                }
                else if (pump.UnconfirmedS > HandDropoutS || !_settings.Flag(ParameterId.PumpFeedbackS))
                {
                    Switch(index, false, "hand");
                }
            }
        }

        /// <summary>A pump that runs on although it was told to stop, or -1.</summary>
        /// <param name="trippedS">
        /// How long the station has been tripped. A drive that a trip cannot reach counts too.
        /// </param>
        internal int FirstNotStopping(double trippedS)
        {
            for (int index = 0; index < Installed; index++)
            {
                Pump pump = _pumps[index];
                bool isUnreached =
                    pump.Status == DriveStatus.Unreachable
                    && trippedS > _settings.Number(ParameterId.PumpStopS)
                    && Numeric.Abs(pump.SinceStopS - trippedS) < HandDropoutS;
                if (pump.IgnoresStop || isUnreached)
                {
                    return index;
                }
            }

            return -1;
        }

        /// <summary>The time until the first resting pump may start, or NaN when none is resting.</summary>
        internal double ShortestWaitS() => NextToRest() is { } pump
            ? Numeric.Max(pump.RestLeftS(_settings), pump.IntervalLeftS(_settings))
            : double.NaN;

        /// <summary>True when that pump waits for its rest, and false when for its starts per hour.</summary>
        internal bool WaitsForRest() =>
            NextToRest() is { } pump && pump.RestLeftS(_settings) > pump.IntervalLeftS(_settings);

        internal bool IsTiming()
        {
            bool isTiming = false;
            for (int index = 0; index < Installed; index++)
            {
                isTiming |= _pumps[index].IsTiming(_settings);
            }

            return isTiming;
        }

        internal void Credit(double elapsedS, double sinceBootS)
        {
            foreach (Pump pump in _pumps)
            {
                pump.Credit(elapsedS, sinceBootS);
            }
        }

        internal void SaveTimes(RecordWriter record)
        {
            foreach (Pump pump in _pumps)
            {
                pump.Save(record);
            }
        }

        internal void LoadTimes(RecordReader record)
        {
            foreach (Pump pump in _pumps)
            {
                pump.Load(record);
            }
        }

        /// <summary>
        /// True when a pump has had that long to come up to speed, and its drive confirms that it turns.
        /// </summary>
        internal bool IsAnyAtSpeed(double spinUpS)
        {
            int pump = 0;
            while (pump < Installed && !_pumps[pump].IsAtSpeed(spinUpS))
            {
                pump++;
            }

            return pump < Installed;
        }

        /// <summary>The ready pump with the fewest hours, or else one that a power cut has stopped, or -1.</summary>
        internal int NextToStart()
        {
            int best = -1;
            int cutOff = -1;
            for (int pump = 0; pump < Installed; pump++)
            {
                // A pump that runs on anyway is better used than left at a speed that nothing controls.
                if (_pumps[pump].IgnoresStop && !IsOn(pump))
                {
                    return pump;
                }

                if (State(pump) == PumpState.Ready && (best < 0 || RunHours(pump) < RunHours(best)))
                {
                    best = pump;
                }

                cutOff = cutOff < 0 && _pumps[pump].MayRestartEarly(_settings) ? pump : cutOff;
            }

            return best >= 0 ? best : cutOff;
        }

        /// <summary>The pump with the most hours among those that have had their minimum run, or -1.</summary>
        internal int NextToStop() => MostWorn(_settings.Number(ParameterId.PumpMinRunS));

        /// <summary>
        /// True when a pump could stop now and, should water be wanted, start again after no more than its rest.
        /// </summary>
        internal bool MayPause() =>
            MostWorn(
                Numeric.Max(
                    _settings.Number(ParameterId.PumpMinRunS),
                    (3600 / _settings.Number(ParameterId.PumpStartsPerHour))
                        - _settings.Number(ParameterId.PumpMinRestS))
            ) >= 0;

        /// <summary>A pump that has run its turn while a less used one stands ready, or -1.</summary>
        internal int NextToRotate()
        {
            double turnS = _settings.Number(ParameterId.PumpRotateH) * 3600;
            int worn = turnS > 0 ? MostWorn(Numeric.Max(turnS, _settings.Number(ParameterId.PumpMinRunS))) : -1;
            int fresh = worn < 0 ? -1 : NextToStart();
            return fresh >= 0 && RunHours(fresh) < RunHours(worn) ? worn : -1;
        }

        /// <summary>Starts or stops at most one pump, as the run, rest and stagger times allow.</summary>
        internal void Approach(int count, string cause)
        {
            int wanted = count < MaxRunning ? count : MaxRunning;
            int pump = Running == wanted || !IsSettled ? -1 : Running < wanted ? NextToStart() : NextToStop();
            if (pump >= 0)
            {
                Switch(pump, Running < wanted, cause);
            }
        }

        internal void Switch(int pump, bool isOn, string cause)
        {
            if (_pumps[pump].IsOn != isOn)
            {
                _pumps[pump].Switch(isOn);
                Running += isOn ? 1 : -1;
                Switches++;
                _sinceSwitchS = 0;
                _events.PumpSwitched(pump, isOn, cause);
            }
        }

        internal void StopAll(string cause)
        {
            for (int pump = 0; pump < _pumps.Length && Running > 0; pump++)
            {
                Switch(pump, false, cause);
            }
        }

        internal void ForgiveAll()
        {
            foreach (Pump pump in _pumps)
            {
                pump.Forgive();
            }
        }

        private Pump? NextToRest()
        {
            Pump? first = null;
            double shortestS = double.MaxValue;
            for (int index = 0; index < Installed; index++)
            {
                Pump pump = _pumps[index];
                double waitS = Numeric.Max(pump.RestLeftS(_settings), pump.IntervalLeftS(_settings));
                if (pump.Failure == null && pump.Status != DriveStatus.Unreachable && waitS < shortestS)
                {
                    first = pump;
                    shortestS = waitS;
                }
            }

            return first;
        }

        private int MostWorn(double minRunS)
        {
            int best = -1;
            for (int pump = 0; pump < Installed; pump++)
            {
                if (
                    _pumps[pump].HasRunFor(minRunS)
                    && !_pumps[pump].IgnoresStop
                    && (best < 0 || RunHours(pump) > RunHours(best)))
                {
                    best = pump;
                }
            }

            return best;
        }
    }
}
