using EdgePump.Protocol;

namespace EdgePump.Control
{
    // Which readings control gets, what stands in for one that is lost, and when a rejected one is taken back.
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
        public Signal EndSensor => BacksUpEnd && double.IsNaN(Accepted(Signal.End, _readings.EndM)) ? Signal.Backup : Signal.End;

        /// <summary>True when the model has a flow meter or the far end to follow the demand by.</summary>
        public bool CanFollowDemand =>
            _isEnabled && Cross.Model.IsKnown && (Cross.IsMetered || !double.IsNaN(Cross.Now.EndM + Cross.DropM));

        private bool BacksUpEnd => _settings.Flag(ParameterId.BackupFor);

        private Signal DischargeSensor =>
            !BacksUpEnd && double.IsNaN(Accepted(Signal.Discharge, _readings.DischargeM)) ? Signal.Backup : Signal.Discharge;

        /// <summary>Fallback.action = stop keeps its meaning, and so does the set speed where no curve is commissioned.</summary>
        private bool MayEstimateDischarge =>
            CanFollowDemand && _settings.HoldsPressure && !_readings.IsCalibrating
            && (FallbackAction)_settings.Whole(ParameterId.FallbackAction) == FallbackAction.Speed
            && (_settings.Mode == ControlMode.Valve || _curve.IsKnown || (_settings.HoldsEnd && !double.IsNaN(Cross.Now.EndM)));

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
            now.FlowM3h = !double.IsNaN(flowM3h) && flowM3h > 1.02 * _settings.Number(ParameterId.FlowRangeM3h) ? double.NaN : flowM3h;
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
                && !double.IsNaN(_level.EstimateM) && (FallbackAction)_settings.Whole(ParameterId.FallbackAction) == FallbackAction.Speed;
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

        /// <summary>What the far end tells: the demand when the discharge is lost, and the least discharge that serves it.</summary>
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

            double leastEndM = Numeric.Min(_settings.Number(ParameterId.EndMinM) + FallbackMarginM, _pressure.EndTargetM);
            _pressure.NeededDischargeM = double.IsNaN(Cross.DropM) ? 0 : leastEndM + Cross.DropM;

            // An end that stays empty at the cap, with no more flow than before, is cut off or its sensor is vented.
            // Either way the cap helps nobody.
            bool isEmpty = !double.IsNaN(now.EndM) && now.EndM < Cross.ToleranceM;
            bool isInVain = isEmpty && Cross.Main.IsOut && !double.IsNaN(now.FlowM3h + now.DischargeM + Cross.AgreedMainFlowM3h)
                && now.FlowM3h < 1.05 * Cross.AgreedMainFlowM3h && EndTest.Watch.StillS > Cross.ResponseS
                && now.DischargeM > _settings.Number(ParameterId.DischargeMaxM) - 1;
            _isEndSetAside = _endIsDead.Step(isInVain, Cross.ResponseS, dtS) || (_isEndSetAside && isEmpty);
        }

        private void ReviewRejections(double dtS)
        {
            if (Rejections.Mask == 0)
            {
                return;
            }

            OperatingPoint now = Cross.Now;
            double closeM = Cross.ToleranceM / 2;
            bool isModelled = Situation.IsSettled && Cross.Model.IsKnown;
            double dischargeM = double.IsNaN(now.DischargeM) && isModelled && CanFollowDemand ? Cross.Model.DischargeM(now) : now.DischargeM;
            double endM = double.IsNaN(now.EndM) && Cross.MainModel.IsKnown ? _used.DischargeM - Cross.DropM : now.EndM;

            // Without a meter the estimates are rough, and only a stuck sensor can have been rejected.
            double roughM = Cross.IsMetered && Cross.Model != Cross.Valve ? closeM : 4 * closeM;
            ReviewPressure(Signal.Discharge, _readings.DischargeM, dischargeM, double.IsNaN(now.DischargeM) ? roughM : closeM / 2, dtS);
            ReviewPressure(Signal.End, _readings.EndM, endM, double.IsNaN(now.EndM) ? roughM + Cross.MainModel.DeviationM : closeM / 2, dtS);
            ReviewPressure(Signal.Backup, _readings.BackupM, BacksUpEnd ? endM : dischargeM, closeM / 2, dtS);
            bool canJudge = isModelled && !double.IsNaN(now.DischargeM);
            if (Rejections.Contains(Signal.Flow))
            {
                double flowM3h = _readings.FlowM3h;
                bool agrees = canJudge && !double.IsNaN(flowM3h) && Numeric.Abs(Cross.SupplyResidualWith(flowM3h, now.SuctionM)) < closeM;
                Rejections.Review(Signal.Flow, flowM3h, 0.01 * _settings.Number(ParameterId.FlowRangeM3h), agrees, dtS);
            }

            if (Rejections.Contains(Signal.Suction))
            {
                double suctionM = _readings.SuctionM;
                bool agrees = canJudge && !double.IsNaN(suctionM) && Numeric.Abs(Cross.SupplyResidualWith(now.FlowM3h, suctionM)) < closeM / 2;

                // It must fit better than the value that stands in for it. A low reading that does was true after all.
                bool isLow = agrees && suctionM < _settings.Number(ParameterId.TripSuctionM);
                agrees &= !isLow || (Cross.IsMetered && Numeric.Abs(Cross.SupplyResidualWith(now.FlowM3h, suctionM))
                    < Numeric.Abs(Cross.SupplyResidualWith(now.FlowM3h, now.SuctionM)) / 3);
                Rejections.Review(Signal.Suction, suctionM, isLow ? -1 : 0.5, agrees, dtS);
            }
        }

        private void ReviewPressure(Signal signal, double readingM, double expectedM, double withinM, double dtS)
        {
            if (Rejections.Contains(signal))
            {
                bool isSupplied = Situation.IsSettled && !double.IsNaN(readingM);
                bool agrees = isSupplied && (double.IsNaN(expectedM)
                    ? readingM < _settings.Number(ParameterId.DischargeMaxM) || signal == Signal.End
                    : Numeric.Abs(readingM - expectedM) < withinM);
                Rejections.Review(signal, readingM, 0.3, agrees, dtS);
            }
        }
    }
}
