using EdgePump.Protocol;

namespace EdgePump.Control
{
    // The state that the controller keeps across a power cut, beside its trips, run hours and head-loss curve.
    public sealed partial class Controller
    {
        private const int MemoryVersion = 1;

        /// <summary>
        /// Changes when the memory should be stored at once: a pump has switched, or a sensor was rejected.
        /// </summary>
        public int MemoryRevision
        {
            get
            {
                // Bit 0 is the in-service flag, bits 1 to 6 are the rejected sensors, and a count follows.
                int changes = Pumps.Switches + _parts.Restart.Revision;
                return (changes << 7) | (_parts.Check.RejectedSensors.Mask << 1) | (_supplyAlarms.IsInService ? 1 : 0);
            }
        }

        /// <summary>
        /// True while a pump's rest or start interval is running, so that stored times go out of date.
        /// </summary>
        public bool HasRunningPumpTimers => Pumps.HasRunningTimers();

        public void SaveMemory(RecordWriter record)
        {
            record
                .Write(MemoryVersion, 1)
                .Write(_supplyAlarms.IsInService ? 1 : 0, 1)
                .Write(_parts.Level.PumpsByLevel, 1);
            Pumps.SaveTimes(record);
            _parts.Restart.Save(record);
            _parts.Check.RejectedSensors.Save(record);
            _parts.Check.Residuals.Metered.Save(record);
            _parts.Check.Residuals.PipelineModel.Save(record);
            record.Write(_settings.Has(Signal.Suction) ? 1 : 0, 1).WriteNumber(_parts.Check.Residuals.Now.SuctionM);
        }

        /// <summary>
        /// Call it before the first step. A record that is empty or of another version is passed over.
        /// </summary>
        /// <param name="hasSameSettings">
        /// False when the settings may not be those under which the record was stored.
        /// </param>
        public void LoadMemory(RecordReader record, bool hasSameSettings)
        {
            if (record.Read(1) != MemoryVersion)
            {
                return;
            }

            _supplyAlarms.IsInService |= record.Read(1) != 0;
            _parts.Level.SyncToRunningPumps((int)Numeric.Clamp(record.Read(1), 0, Pumps.MaxRunning));
            Pumps.LoadTimes(record);
            if (!hasSameSettings)
            {
                return;
            }

            _parts.Restart.Load(record);
            _parts.Pressure.HeldDischargeM = _parts.Restart.Pumps > 0 ? _parts.Restart.DischargeM : double.NaN;
            _parts.Check.RejectedSensors.Load(record);
            _parts.Check.Residuals.Metered.Load(record);
            _parts.Check.Residuals.PipelineModel.Load(record);
            _parts.Check.HasStoredCurves = true;
            if (record.Read(1) != 0)
            {
                // It stands in if the suction sensor is lost.
                _parts.Check.Residuals.Now.SuctionM = record.ReadNumber();
            }
        }

        /// <summary>
        /// Takes the time from the last store to the boot, once a clock has told it. It counts towards the pumps' rest
        /// and start intervals.
        /// </summary>
        public void AddDowntime(double elapsedS)
        {
            Pumps.AddDowntime(elapsedS, _sinceBootS);
            _parts.Restart.SetStoredAge(elapsedS);
        }

        /// <summary>
        /// Takes an upper bound on how long the board was off. After a short power cut the main needs no fill.
        /// </summary>
        public void SetLongestDowntime(double longestS) => _parts.Restart.SetLongestOutage(longestS + _sinceBootS);
    }
}
