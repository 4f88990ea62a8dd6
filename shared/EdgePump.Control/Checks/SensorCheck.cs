using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Sensor validation: checks the readings against each other twice a second, and gives control only the values that
    /// pass. docs/technician/faults.md says which faults each set of sensors can reveal.
    /// </summary>
    /// <remarks>
    /// This class runs the checks in order:
    /// <code>
    /// BackupCheck                              a sensor against its backup
    /// ResidualGenerator                        the readings against models of the pumps and the main
    /// DischargeResponseTest, EndResponseTest   a move of the output, to find a stuck reading
    /// SpuriousTripCheck                        whether a false reading caused an overpressure trip
    /// FaultIsolation, LevelCheck               which sensor is false
    /// OutputBounds, PlausibilityAlarms         safe limits and an alarm, for when none can be named
    /// </code>
    /// </remarks>
    internal sealed partial class SensorCheck
    {
        private const double PeriodS = 0.5;

        // A drive or valve follows its command while it reports an output within this much.
        private const double OutputFollowsPct = 3;

        // A reading that went flat within this time of the boot has never been seen to move.
        private const double BootMarginS = 10;

        /// <summary>What the station is doing. The caller fills it before each step.</summary>
        public readonly StationActivity Activity = new();

        public readonly ResidualGenerator Residuals;
        public readonly RejectedSensors RejectedSensors;
        public readonly DischargeResponseTest DischargeTest;
        public readonly EndResponseTest EndTest;
        public readonly OutputBounds Bounds;

        private readonly Cadence _cadence = new();
        private readonly ProcessValues _readings;
        private readonly PumpCurve _curve;
        private readonly HeadLoss _headLoss;
        private readonly PressureLoops _pressure;
        private readonly Alarms _alarms;
        private readonly FaultIsolation _isolation;
        private readonly BackupCheck _backup;
        private readonly LevelCheck _level;
        private readonly SpuriousTripCheck _spuriousTrip;
        private readonly PlausibilityAlarms _plausibilityAlarms;
        private Settings _settings;
        private bool _isEnabled;
        private double _sinceBootS;

        public SensorCheck(Settings settings, ProcessValues readings, ControlParts parts)
        {
            _settings = settings;
            _readings = readings;
            _validated = parts.Values;
            _curve = parts.Curve;
            _headLoss = parts.HeadLoss;
            _pressure = parts.Pressure;
            _alarms = parts.Alarms;
            RejectedSensors = new RejectedSensors(_alarms);
            Residuals = new ResidualGenerator(settings, _curve, _headLoss.Commissioned);
            DischargeTest = new DischargeResponseTest(Residuals);
            EndTest = new EndResponseTest(Residuals);
            Bounds = new OutputBounds(Residuals, _curve, _pressure, parts.Pumps, _alarms);
            _isolation = new FaultIsolation(Residuals, _curve, RejectedSensors);
            _backup = new BackupCheck(RejectedSensors);
            _level = new LevelCheck(RejectedSensors);
            _spuriousTrip = new SpuriousTripCheck(Residuals, DischargeTest.Flatline);
            _plausibilityAlarms = new PlausibilityAlarms(Residuals, _alarms);
        }

        public double WearPct => _plausibilityAlarms.WearPct;

        /// <summary>
        /// The discharge reading, the flow or the pumps do not fit the supply model, or are being tested.
        /// </summary>
        public bool IsSupplySuspect =>
            _isEnabled
            && (
                DischargeTest.IsActive
                || _backup.IsSuspect
                || (Residuals.Supply.IsOutOfTolerance && !double.IsNaN(Residuals.Now.DischargeM)));

        /// <summary>
        /// The pressures and the flow are steady and agree, so the head-loss curve may learn from them.
        /// </summary>
        public bool MayLearnHeadLoss => !_isEnabled || (Residuals.IsPipelineSteady && !EndTest.IsSuspicious);

        /// <summary>
        /// Takes new settings, and forgets what they outdate. Configure the pump curve and the head-loss curve first.
        /// </summary>
        /// <param name="before">Null at boot.</param>
        public void Configure(Settings settings, Settings? before)
        {
            _settings = settings;
            _isEnabled = settings.Flag(ParameterId.CheckEnabled) && settings.Flag(ParameterId.Commissioned)
                && settings.Mode != ControlMode.Sensor;
            _backsUpEnd = settings.Flag(ParameterId.BackupFor);
            _controlsLevel = settings.Mode == ControlMode.Level;
            _overRangeM3h = OverRangeShare * settings.Number(ParameterId.FlowRangeM3h);
            Residuals.Configure(settings);
            Bounds.Configure(settings);

            // A sensor that was rescaled or rewired, or another kind of station, outdates all that was learned.
            bool isNewSetup =
                before == null
                || settings.AnyDiffers(before, ParameterId.DischargeChannel, ParameterId.BackupFor)
                || settings.Differs(before, ParameterId.CheckEnabled)
                || settings.Differs(before, ParameterId.Commissioned)
                || settings.Differs(before, ParameterId.ValveActuator)
                || (settings.Mode != before.Mode && !(settings.VariesSpeed && before.VariesSpeed));
            bool hasNewPumps =
                isNewSetup || settings.AnyDiffers(before!, ParameterId.PumpShutoffHeadM, ParameterId.PumpSuctionM);
            if (hasNewPumps)
            {
                Residuals.ForgetSupply();
                Residuals.Now.SuctionM = settings.Number(ParameterId.PumpSuctionM);
                DischargeTest.HadFalseAlarm = false;
                Bounds.Clear();
                _plausibilityAlarms.Clear();
            }

            if (hasNewPumps
                || settings.Differs(before!, ParameterId.EndSource)
                || settings.Differs(before!, ParameterId.HeadlossLearn)
                || settings.AnyDiffers(before!, ParameterId.HeadlossStaticM, ParameterId.HeadlossExponent))
            {
                Residuals.ForgetPipeline();
                RejectedSensors.Reinstate(Signal.End);
            }

            if (isNewSetup
                || settings.Differs(before!, ParameterId.LevelSource)
                || settings.Differs(before!, ParameterId.CheckSharedMain))
            {
                _level.Forget();
                RejectedSensors.ReinstateAll();
            }
        }

        /// <summary>For a reset: every rejected sensor gets another try.</summary>
        public void Reset()
        {
            RejectedSensors.ReinstateAll();
            _level.AcknowledgeJump();
            _plausibilityAlarms.AcknowledgeJump();
        }

        /// <summary>
        /// Validates the readings. First fill <see cref="Activity"/>, and the output and pumps of the present operating
        /// point.
        /// </summary>
        public void Step(double dtS)
        {
            _sinceBootS += dtS;
            SelectReadings();
            double stepS = _cadence.Step(PeriodS, dtS);
            if (stepS > 0 && _isEnabled)
            {
                int before = RejectedSensors.Mask;
                DetectFaults(stepS);
                int newlyRejected = RejectedSensors.Mask & ~before;
                if (newlyRejected != 0)
                {
                    UndoEffectsOf(newlyRejected);
                }

                UpdateBoundsAndAlarms(stepS);
            }

            PublishValues();
        }

        // At most one sensor is rejected in a step, since the residuals are then out of date.
        private void DetectFaults(double dtS)
        {
            int before = RejectedSensors.Mask;
            CheckBackup(dtS);
            if (RejectedSensors.Mask != before)
            {
                return;
            }

            bool isTested = DischargeTest.IsActive || EndTest.IsActive;
            bool mayLearn = !isTested && !_backup.IsSuspect && !EndTest.IsSuspicious;
            Residuals.Step(Activity, mayLearn, dtS);
            RunResponseTests(dtS);
            CheckTrip(dtS);
            _isolation.CheckDryRun(_settings, !double.IsNaN(_validated.SuctionM), dtS);
            _isolation.CheckSleep(_settings, Activity.State == StationState.Sleeping, dtS);
            bool outputFollows = double.IsNaN(Activity.ReportedPct)
                || Numeric.Abs(Activity.ReportedPct - Residuals.Now.OutputPct) < OutputFollowsPct;
            bool isLoopUndisturbed = outputFollows && !DischargeTest.IsActive && Activity.State.ClosesLoop();
            if (RejectedSensors.Mask == before && isLoopUndisturbed)
            {
                IsolateFault(dtS);
            }

            if (_controlsLevel)
            {
                bool isSettled = Activity.IsSettled || Residuals.Now.Pumps == 0;
                _level.Step(_settings, Residuals.Now, _readings.LevelM, isSettled, dtS);
            }
        }

        private void IsolateFault(double dtS)
        {
            if (!_isolation.Watch(_settings, DischargeTest.IsInconclusive, dtS))
            {
                return;
            }

            // Of a sensor and its backup that differ, the suspect is the one that errs in the direction of the
            // residual.
            bool backupErrsAlike = _backsUpEnd ? _backup.GapM < 0 : _backup.GapM * Residuals.Pipeline.ValueM < 0;
            bool isBackupWorse = _backup.IsDiscrepant && backupErrsAlike;
            Signal discharge = isBackupWorse && !_backsUpEnd ? Signal.Backup : DischargeSensor;
            Signal end = isBackupWorse && _backsUpEnd ? Signal.Backup : EndSensor;
            _isolation.Isolate(_settings, discharge, end);
        }

        private void UpdateBoundsAndAlarms(double dtS)
        {
            if (RejectedSensors.Mask != 0)
            {
                bool wasRejected = RejectedSensors.Contains(Signal.Discharge);
                ReinstateSensors(dtS);
                DischargeTest.HadFalseAlarm |= wasRejected && !RejectedSensors.Contains(Signal.Discharge);
            }

            UseEndPressure(dtS);
            bool isConfirmed = Residuals.EndConfirmsDischarge || (_backup.AreInAgreement && !_backsUpEnd);
            Bounds.Step(_settings, Activity, isConfirmed, DischargeTest.IsActive || _backup.IsDiscrepant, dtS);
            _plausibilityAlarms.Step(Activity, _backup, _level, _validated.LevelM, dtS);
            if (_curve.IsKnown)
            {
                _plausibilityAlarms.ReportWear(_settings, dtS);
            }
        }

        /// <summary>Undoes what a sensor that has just been rejected did to the models and the loops.</summary>
        /// <param name="signals">One bit for each newly rejected <see cref="Signal"/>.</param>
        private void UndoEffectsOf(int signals)
        {
            OperatingPoint consistent = Residuals.LastConsistent;
            bool wasBackup = (signals & (1 << (int)Signal.Backup)) != 0;
            bool wasEnd = (signals & (1 << (int)Signal.End)) != 0;
            bool wasDischarge = (signals & (1 << (int)Signal.Discharge)) != 0 || (wasBackup && !_backsUpEnd);
            FlatlineDetector flatline = wasDischarge ? DischargeTest.Flatline : EndTest.Flatline;
            if ((wasDischarge || wasEnd) && flatline.FlatS > _sinceBootS - BootMarginS && !HasStoredCurves)
            {
                // It has been stuck since the boot, so all that was learned from it is false.
                Residuals.ForgetPipeline();
                _headLoss.Learner.Forget();
            }

            Residuals.Supply.Reset();
            Residuals.Pipeline.Reset();
            SelectReadings();
            SupplyModel model = Residuals.Model;
            if (!wasDischarge
                || double.IsNaN(consistent.DischargeM)
                || !model.IsKnown
                || !double.IsNaN(Residuals.Now.DischargeM))
            {
                return;
            }

            // Control now runs on the model, from the last operating point that was consistent.
            if (!Residuals.IsMetered)
            {
                model.Shift(consistent, consistent.DischargeM - model.DischargeM(consistent));
            }

            if (Activity.State.ClosesLoop() && _settings.HoldsPressure)
            {
                PublishValues();
                _pressure.Actuator.Set(model.OutputPct(Residuals.Now, consistent.DischargeM));
                _pressure.HoldDischarge(consistent.DischargeM, Residuals.EndResponseS);
            }
        }
    }
}
