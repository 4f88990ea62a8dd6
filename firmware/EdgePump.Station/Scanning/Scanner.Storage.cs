using EdgePump.Control;
using EdgePump.Protocol;

namespace EdgePump.Station.Scanning
{
    // Copies the state that must survive a restart to and from records in memory, under the scan's lock. The caller
    // writes the flash.
    internal sealed partial class Scanner
    {
        public void ReadLatches(Latches into)
        {
            lock (_lock)
            {
                into.Trips = _controller.Alarms.Mask & Alarms.TripMask;
                into.HeldSignals = _sensors.HeldSignals;
                into.IsStopped = _controller.IsStopped;
                into.IsPermitWithdrawn = _controller.IsPermitWithdrawn;
            }
        }

        public void RestoreLatches(Latches latches)
        {
            lock (_lock)
            {
                _sensors.RestoreHeld(latches.HeldSignals);
                _controller.IsStopped = latches.IsStopped;
                _controller.IsPermitWithdrawn = latches.IsPermitWithdrawn;
                for (int alarm = 0; alarm < Alarms.Count; alarm++)
                {
                    if ((latches.Trips & (1 << alarm)) != 0)
                    {
                        _controller.Alarms.Set((Alarm)alarm, true, "latched before the restart");
                    }
                }
            }
        }

        public void SaveHoursAndCurve(RecordWriter record)
        {
            lock (_lock)
            {
                for (int pump = 0; pump < ProcessValues.MaxPumps; pump++)
                {
                    record.WriteNumber(_controller.Pumps.RunHours(pump));
                }

                _controller.HeadLoss.Learner.Save(record);
            }
        }

        public void RestoreHoursAndCurve(RecordReader record)
        {
            lock (_lock)
            {
                for (int pump = 0; pump < ProcessValues.MaxPumps; pump++)
                {
                    _controller.Pumps.RestoreRunHours(pump, record.ReadNumber());
                }

                _controller.HeadLoss.Learner.Load(record);
            }
        }

        /// <summary>Returns the revision of what it has written.</summary>
        public int SaveMemory(RecordWriter record)
        {
            lock (_lock)
            {
                _controller.SaveMemory(record);
                return _controller.MemoryRevision;
            }
        }

        public void RestoreMemory(RecordReader record, bool hasSameSettings)
        {
            lock (_lock)
            {
                _controller.LoadMemory(record, hasSameSettings);
            }
        }

        public int ReadMemoryRevision()
        {
            lock (_lock)
            {
                return _controller.MemoryRevision;
            }
        }

        public bool HasRunningPumpTimers()
        {
            lock (_lock)
            {
                return _controller.HasRunningPumpTimers;
            }
        }

        public void AddDowntime(double elapsedS)
        {
            lock (_lock)
            {
                _controller.AddDowntime(elapsedS);
            }
        }

        public void SetLongestDowntime(double longestS)
        {
            lock (_lock)
            {
                _controller.SetLongestDowntime(longestS);
            }
        }

        public double ReadTotalRunHours()
        {
            lock (_lock)
            {
                double hours = 0;
                for (int pump = 0; pump < ProcessValues.MaxPumps; pump++)
                {
                    hours += _controller.Pumps.RunHours(pump);
                }

                return hours;
            }
        }

        public StationState ReadState()
        {
            lock (_lock)
            {
                return _controller.State;
            }
        }
    }
}
