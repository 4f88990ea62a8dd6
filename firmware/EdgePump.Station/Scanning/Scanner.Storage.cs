using EdgePump.Control;
using EdgePump.Protocol;

namespace EdgePump.Station.Scanning
{
    // What the scan must remember across a restart. The records are in memory: the caller writes the flash.
    internal sealed partial class Scanner
    {
        public void ReadLatches(Latches into)
        {
            lock (_gate)
            {
                into.Trips = _controller.Alarms.Mask & Alarms.TripMask;
                into.HeldSignals = _sensors.HeldSignals;
                into.IsStopped = _controller.IsStopped;
                into.IsPermitWithdrawn = _controller.IsPermitWithdrawn;
            }
        }

        public void RestoreLatches(Latches latches)
        {
            lock (_gate)
            {
                _sensors.KeepOut(latches.HeldSignals);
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
            lock (_gate)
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
            lock (_gate)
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
            lock (_gate)
            {
                _controller.SaveMemory(record);
                return _controller.MemoryRevision;
            }
        }

        public void RestoreMemory(RecordReader record, bool hasSameSettings)
        {
            lock (_gate)
            {
                _controller.LoadMemory(record, hasSameSettings);
            }
        }

        public int ReadMemoryRevision()
        {
            lock (_gate)
            {
                return _controller.MemoryRevision;
            }
        }

        public bool IsTimingPumps()
        {
            lock (_gate)
            {
                return _controller.IsTimingPumps;
            }
        }

        public void CreditDowntime(double elapsedS)
        {
            lock (_gate)
            {
                _controller.CreditDowntime(elapsedS);
            }
        }

        public void BoundDowntime(double longestS)
        {
            lock (_gate)
            {
                _controller.BoundDowntime(longestS);
            }
        }

        public double ReadTotalRunHours()
        {
            lock (_gate)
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
            lock (_gate)
            {
                return _controller.State;
            }
        }
    }
}
