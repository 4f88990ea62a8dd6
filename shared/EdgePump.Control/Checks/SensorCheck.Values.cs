using EdgePump.Protocol;

namespace EdgePump.Control
{
    // The validated values that control gets: each accepted reading, or an estimate in place of one that is lost.
    internal sealed partial class SensorCheck
    {
        // A fallback aims this far above end.min_m.
        private const double FallbackMarginM = 5;

        // A flow above this share of the meter's range is beyond what it can measure.
        private const double OverRangeShare = 1.02;

        // A flow below this many times the last consistent one has not risen.
        private const double SameFlowRatio = 1.05;

        /// <summary>The discharge pressure in use comes from the curve, not from a sensor.</summary>
        public bool IsDischargeEstimated;

        /// <summary>The level in use comes from the discharge pressure.</summary>
        public bool IsLevelEstimated;

        /// <summary>The curves came from the flash.</summary>
        public bool HasStoredCurves;

        private readonly ProcessValues _validated;
        private readonly OnDelay _endCutOffDelay = new();
        private bool _isEndIgnored;
        private bool _backsUpEnd;
        private bool _controlsLevel;
        private double _overRangeM3h;

        /// <summary>The end pressure that a sensor gives, also while control does not follow it.</summary>
        public double MeasuredEndM => Residuals.Now.EndM;

        /// <summary>The sensor that gives the end pressure now.</summary>
        public Signal EndSensor =>
            _backsUpEnd && double.IsNaN(UnlessRejected(Signal.End, _readings.EndM)) ? Signal.Backup : Signal.End;

        /// <summary>True when the model needs no demand, or has a meter or the far end to follow it by.</summary>
        public bool CanEstimateDemand =>
            _isEnabled
            && Residuals.Model.IsKnown
            && (
                Residuals.IsMetered
                || Residuals.Model == Residuals.Pilot
                || !double.IsNaN(Residuals.Now.EndM + Residuals.DropM));

        private Signal DischargeSensor =>
            !_backsUpEnd && double.IsNaN(UnlessRejected(Signal.Discharge, _readings.DischargeM))
                ? Signal.Backup
                : Signal.Discharge;

        private bool MayRunOnEstimate =>
            (FallbackAction)_settings.Whole(ParameterId.FallbackAction) == FallbackAction.Speed;

        /// <summary>
        /// Without a commissioned curve or an end reading, the fallback speed is a better guess than an estimate.
        /// </summary>
        private bool MayEstimateDischarge =>
            CanEstimateDemand
            && _settings.HoldsPressure
            && !_readings.IsCalibrating
            && MayRunOnEstimate
            && (
                _settings.Mode == ControlMode.Valve
                || _curve.IsKnown
                || (_settings.HoldsEnd && !double.IsNaN(Residuals.Now.EndM)));

        private double UnlessRejected(Signal signal, double reading) =>
            RejectedSensors.Contains(signal) ? double.NaN : reading;

        // Fills the present operating point with the readings that are not rejected, voting where there is a backup.
        private void SelectReadings()
        {
            OperatingPoint now = Residuals.Now;
            ProcessValues readings = _readings;
            bool rejectsAny = RejectedSensors.Mask != 0;
            now.DischargeM = rejectsAny ? UnlessRejected(Signal.Discharge, readings.DischargeM) : readings.DischargeM;
            now.EndM = rejectsAny ? UnlessRejected(Signal.End, readings.EndM) : readings.EndM;
            double flowM3h = rejectsAny ? UnlessRejected(Signal.Flow, readings.FlowM3h) : readings.FlowM3h;
            _validated.FlowM3h = flowM3h;
            double suctionM = rejectsAny ? UnlessRejected(Signal.Suction, readings.SuctionM) : readings.SuctionM;
            _validated.SuctionM = suctionM;
            if (!double.IsNaN(suctionM))
            {
                now.SuctionM = suctionM;
            }

            // A meter at the end of its range gives only a lower bound. A NaN stays NaN on either branch.
            Residuals.SetFlow(flowM3h > _overRangeM3h ? double.NaN : flowM3h);
            if (double.IsNaN(readings.BackupM))
            {
                return;
            }

            double backupM = UnlessRejected(Signal.Backup, readings.BackupM);
            if (_backsUpEnd)
            {
                now.EndM = _backup.Vote(now.EndM, backupM);
            }
            else
            {
                now.DischargeM = _backup.Vote(now.DischargeM, backupM);
            }
        }

        // Gives control its values, with estimates for a lost discharge pressure or level.
        private void PublishValues()
        {
            OperatingPoint now = Residuals.Now;
            ProcessValues validated = _validated;
            IsDischargeEstimated = double.IsNaN(now.DischargeM) && MayEstimateDischarge;
            validated.DischargeM = IsDischargeEstimated ? EstimateDischargeM() : now.DischargeM;
            validated.EndM = _isEndIgnored ? double.NaN : now.EndM;
            double levelM = UnlessRejected(Signal.Level, _readings.LevelM);
            IsLevelEstimated = _controlsLevel && _isEnabled && double.IsNaN(levelM)
                && !double.IsNaN(_level.EstimateM) && MayRunOnEstimate;
            validated.LevelM = IsLevelEstimated ? _level.EstimateM : levelM;
            validated.CopyUncheckedFrom(_readings);
        }

        private double EstimateDischargeM()
        {
            OperatingPoint now = Residuals.Now;
            if (now.Pumps == 0 && _settings.VariesSpeed)
            {
                return double.IsNaN(now.EndM + Residuals.DropM) ? 0 : Numeric.Max(now.EndM + Residuals.DropM, 0);
            }

            // While a pump joins or leaves, the staging trim keeps the pressure, and the curve cannot follow its share.
            bool isTrimmed = _curve.IsKnown && _settings.Flag(ParameterId.StagingTrim);
            bool isChanging = isTrimmed && _pressure.Loop != ControlLoop.None && Activity.IsPumpChanging;
            return isChanging ? _pressure.DischargeSetpointM : Numeric.Max(Residuals.Model.DischargeM(now), 0);
        }

        /// <summary>
        /// Uses the end pressure to follow the demand while the discharge sensor is lost, and to find the minimum
        /// discharge that serves the far end.
        /// </summary>
        private void UseEndPressure(double dtS)
        {
            OperatingPoint now = Residuals.Now;
            SupplyModel model = Residuals.Model;
            double impliedDischargeM = now.EndM + Residuals.DropM;
            bool needsDemand = model != Residuals.Metered && model.IsKnown;
            bool hasOnlyEnd = needsDemand && double.IsNaN(now.DischargeM) && !double.IsNaN(impliedDischargeM);
            if (hasOnlyEnd && Activity.IsSettled && !_readings.IsCalibrating)
            {
                model.Shift(now, (impliedDischargeM - model.DischargeM(now)) * dtS / Residuals.EndResponseS);
            }

            double minEndM = Numeric.Min(
                _settings.Number(ParameterId.EndMinM) + FallbackMarginM,
                _pressure.EndTargetM);
            _pressure.NeededDischargeM = double.IsNaN(Residuals.DropM) ? 0 : minEndM + Residuals.DropM;

            // A far end that stays empty with the discharge at its cap, and no more flow than before, is cut off or has
            // a vented sensor. Either way control stops following it, since running at the cap helps nobody.
            bool isEmpty = now.EndM < Residuals.ToleranceM && !double.IsNaN(now.EndM);
            bool isCutOff =
                isEmpty
                && Residuals.Pipeline.IsOutOfTolerance
                && !double.IsNaN(now.FlowM3h + now.DischargeM + Residuals.LastConsistentPipelineFlowM3h)
                && now.FlowM3h < SameFlowRatio * Residuals.LastConsistentPipelineFlowM3h
                && EndTest.Flatline.FlatS > Residuals.EndResponseS
                && now.DischargeM > _settings.Number(ParameterId.DischargeMaxM) - 1;
            _isEndIgnored = _endCutOffDelay.Step(isCutOff, Residuals.EndResponseS, dtS) || (_isEndIgnored && isEmpty);
        }
    }
}
