using EdgePump.Protocol;

namespace EdgePump.Control
{
    // What the controller must remember across a power cut, beside its trips, run hours and head-loss curve.
    public sealed partial class Controller
    {
        private const int MemoryVersion = 1;

        /// <summary>
        /// Changes when the memory should be stored at once: a pump has switched, or a sensor was rejected.
        /// </summary>
        public int MemoryRevision =>
            ((Pumps.Switches + _parts.Restart.Revision) << 7) | (_parts.Check.Rejections.Mask << 1)
            | (_supplyAlarms.IsInService ? 1 : 0);

        /// <summary>
        /// True while a pump's rest or start interval is running, so that stored times go out of date.
        /// </summary>
        public bool IsTimingPumps => Pumps.IsTiming();

        public void SaveMemory(RecordWriter record)
        {
            record
                .Write(MemoryVersion, 1)
                .Write(_supplyAlarms.IsInService ? 1 : 0, 1)
                .Write(_parts.Level.PumpsByLevel, 1);
            Pumps.SaveTimes(record);
            _parts.Restart.Save(record);
            _parts.Check.Rejections.Save(record);
            _parts.Check.Cross.Metered.Save(record);
            _parts.Check.Cross.MainModel.Save(record);
            record.Write(_settings.Has(Signal.Suction) ? 1 : 0, 1).WriteNumber(_parts.Check.Cross.Now.SuctionM);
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
            _parts.Level.Adopt((int)Numeric.Clamp(record.Read(1), 0, Pumps.MaxRunning));
            Pumps.LoadTimes(record);
            if (!hasSameSettings)
            {
                return;
            }

            _parts.Restart.Load(record);
            _parts.Pressure.HeldDischargeM = _parts.Restart.Pumps > 0 ? _parts.Restart.DischargeM : double.NaN;
            _parts.Check.Rejections.Load(record);
            _parts.Check.Cross.Metered.Load(record);
            _parts.Check.Cross.MainModel.Load(record);
            _parts.Check.HasStoredCurves = true;
            if (record.Read(1) != 0)
            {
                // It stands in if the suction sensor is lost.
                _parts.Check.Cross.Now.SuctionM = record.ReadNumber();
            }
        }

        /// <summary>
        /// The time from the last store to the boot, once a clock has told it. It counts towards the pumps' limits.
        /// </summary>
        public void CreditDowntime(double elapsedS)
        {
            Pumps.Credit(elapsedS, _sinceBootS);
            _parts.Restart.DateStore(elapsedS);
        }

        /// <summary>
        /// The longest that the board can have been off, once someone has told it. A short cut needs no fill.
        /// </summary>
        public void BoundDowntime(double longestS) => _parts.Restart.BoundOutage(longestS + _sinceBootS);
    }
}
