using EdgePump.Protocol;

namespace EdgePump.Control
{
    // Which readings control gets, and what stands in for one that is lost.
    internal sealed partial class SensorCheck
    {
        // A fallback aims this far above end.min_m.
        private const double FallbackMarginM = 5;

        private readonly ProcessValues _used;
        private readonly OnDelay _endIsDead = new();
        private bool _isEndSetAside;

        /// <summary>The discharge pressure in use comes from the curve, not from a sensor.</summary>
        public bool IsDischargeEstimated { get; private set; }

        /// <summary>The level in use comes from the discharge pressure.</summary>
        public bool IsLevelEstimated { get; private set; }

        /// <summary>The curves came from the flash.</summary>
        public bool HasStoredCurves { get; set; }

        /// <summary>The end pressure that a sensor gives, also while control does not follow it.</summary>
        public double MeasuredEndM => Cross.Now.EndM;

        /// <summary>The sensor that gives the end pressure now.</summary>
        public Signal EndSensor =>
            BacksUpEnd && double.IsNaN(Accepted(Signal.End, _readings.EndM)) ? Signal.Backup : Signal.End;

        /// <summary>True when the model has a flow meter or the far end to follow the demand by.</summary>
        public bool CanFollowDemand =>
            _isEnabled && Cross.Model.IsKnown && (Cross.IsMetered || !double.IsNaN(Cross.Now.EndM + Cross.DropM));

        private bool BacksUpEnd => _settings.Flag(ParameterId.BackupFor);

        private Signal DischargeSensor =>
            !BacksUpEnd && double.IsNaN(Accepted(Signal.Discharge, _readings.DischargeM))
                ? Signal.Backup
                : Signal.Discharge;

        private bool MayRunOn => (FallbackAction)_settings.Whole(ParameterId.FallbackAction) == FallbackAction.Speed;

        /// <summary>Where no curve is commissioned and no far end is read, the set speed is the better guess.</summary>
        private bool MayEstimateDischarge =>
            CanFollowDemand
            && _settings.HoldsPressure
            && !_readings.IsCalibrating
            && MayRunOn
            && (
                _settings.Mode == ControlMode.Valve
                || _curve.IsKnown
                || (_settings.HoldsEnd && !double.IsNaN(Cross.Now.EndM)));

        private double Accepted(Signal signal, double reading) => Rejections.Contains(signal) ? double.NaN : reading;

        private void TakeReadings()
        {
            OperatingPoint now = Cross.Now;
            ProcessValues readings = _readings;
            bool rejectsAny = Rejections.Mask != 0;
            now.DischargeM = rejectsAny ? Accepted(Signal.Discharge, readings.DischargeM) : readings.DischargeM;
            now.EndM = rejectsAny ? Accepted(Signal.End, readings.EndM) : readings.EndM;
            double flowM3h = rejectsAny ? Accepted(Signal.Flow, readings.FlowM3h) : readings.FlowM3h;
            _used.FlowM3h = flowM3h;
            _used.SuctionM = rejectsAny ? Accepted(Signal.Suction, readings.SuctionM) : readings.SuctionM;
            now.SuctionM = double.IsNaN(_used.SuctionM) ? now.SuctionM : _used.SuctionM;

            // A meter at the end of its range gives only a lower bound.
            now.FlowM3h =
                !double.IsNaN(flowM3h) && flowM3h > 1.02 * _settings.Number(ParameterId.FlowRangeM3h)
                    ? double.NaN
                    : flowM3h;
            if (double.IsNaN(readings.BackupM))
            {
                return;
            }

            double backupM = Accepted(Signal.Backup, readings.BackupM);
            now.EndM = BacksUpEnd ? _backup.Choose(now.EndM, backupM) : now.EndM;
            now.DischargeM = BacksUpEnd ? now.DischargeM : _backup.Choose(now.DischargeM, backupM);
        }

        private void GiveValues()
        {
            OperatingPoint now = Cross.Now;
            ProcessValues used = _used;
            IsDischargeEstimated = double.IsNaN(now.DischargeM) && MayEstimateDischarge;
            used.DischargeM = IsDischargeEstimated ? EstimateDischargeM() : now.DischargeM;
            used.EndM = _isEndSetAside ? double.NaN : now.EndM;
            used.LevelM = Accepted(Signal.Level, _readings.LevelM);
            IsLevelEstimated = double.IsNaN(used.LevelM) && _isEnabled && _settings.Mode == ControlMode.Level
                && !double.IsNaN(_level.EstimateM) && MayRunOn;
            used.LevelM = IsLevelEstimated ? _level.EstimateM : used.LevelM;
            used.SpeedPct = _readings.SpeedPct;
            used.ValvePct = _readings.ValvePct;
            used.Selector = _readings.Selector;
            used.IsDry = _readings.IsDry;
            used.IsCalibrating = _readings.IsCalibrating;
            used.LocalMinutes = _readings.LocalMinutes;
        }

        private double EstimateDischargeM()
        {
            OperatingPoint now = Cross.Now;
            if (now.Pumps == 0 && _settings.VariesSpeed)
            {
                return double.IsNaN(now.EndM + Cross.DropM) ? 0 : Numeric.Max(now.EndM + Cross.DropM, 0);
            }

            // While a pump joins or leaves, the staging trim keeps the pressure, and the curve cannot follow its share.
            bool isTrimmed = _curve.IsKnown && _settings.Flag(ParameterId.StagingTrim);
            bool isChanging = isTrimmed && _pressure.Loop != ControlLoop.None && Situation.IsPumpChanging;
            return isChanging ? _pressure.DischargeSetpointM : Numeric.Max(Cross.Model.DischargeM(now), 0);
        }

        /// <summary>
        /// What the far end tells: the demand when the discharge is lost, and the least discharge that serves it.
        /// </summary>
        private void FollowEnd(double dtS)
        {
            OperatingPoint now = Cross.Now;
            SupplyModel model = Cross.Model;
            double observedM = now.EndM + Cross.DropM;
            if (double.IsNaN(now.DischargeM) && !double.IsNaN(observedM) && model.IsKnown && model != Cross.Metered
                && Situation.IsSettled && !_readings.IsCalibrating)
            {
                model.Shift(now, (observedM - model.DischargeM(now)) * dtS / Cross.ResponseS);
            }

            double leastEndM = Numeric.Min(
                _settings.Number(ParameterId.EndMinM) + FallbackMarginM,
                _pressure.EndTargetM);
            _pressure.NeededDischargeM = double.IsNaN(Cross.DropM) ? 0 : leastEndM + Cross.DropM;

            // An end that stays empty at the cap, with no more flow than before, is cut off or its sensor is vented.
            // Either way the cap helps nobody.
            bool isEmpty = !double.IsNaN(now.EndM) && now.EndM < Cross.ToleranceM;
            bool isInVain =
                isEmpty
                && Cross.Main.IsOut
                && !double.IsNaN(now.FlowM3h + now.DischargeM + Cross.AgreedMainFlowM3h)
                && now.FlowM3h < 1.05 * Cross.AgreedMainFlowM3h
                && EndTest.Watch.StillS > Cross.ResponseS
                && now.DischargeM > _settings.Number(ParameterId.DischargeMaxM) - 1;
            _isEndSetAside = _endIsDead.Step(isInVain, Cross.ResponseS, dtS) || (_isEndSetAside && isEmpty);
        }
    }
}
