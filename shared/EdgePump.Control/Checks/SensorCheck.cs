using EdgePump.Protocol;

namespace EdgePump.Control
{
    /// <summary>
    /// Stands between the readings and the control. It runs the checks twice a second, and gives control the values
    /// that passed them. docs/technician/faults.md says what each set of sensors can catch.
    /// </summary>
    internal sealed partial class SensorCheck
    {
        private const double PeriodS = 0.5;
        private const double OutputFollowsPct = 3;

        private readonly Cadence _cadence = new();
        private readonly ProcessValues _readings;
        private readonly PumpCurve _curve;
        private readonly HeadLoss _headLoss;
        private readonly PressureControl _pressure;
        private readonly Alarms _alarms;
        private readonly Diagnosis _diagnosis;
        private readonly BackupCheck _backup;
        private readonly LevelCheck _level;
        private readonly TripReview _tripReview;
        private readonly CheckAlarms _checkAlarms;
        private Settings _settings;
        private bool _isEnabled;
        private double _sinceBootS;

        public SensorCheck(Settings settings, ProcessValues readings, ControlParts parts)
        {
            _settings = settings;
            _readings = readings;
            _used = parts.Values;
            _curve = parts.Curve;
            _headLoss = parts.HeadLoss;
            _pressure = parts.Pressure;
            _alarms = parts.Alarms;
            Rejections = new Rejections(_alarms);
            Cross = new CrossCheck(settings, _curve, _headLoss.Commissioned);
            DischargeTest = new DischargeResponseTest(Cross);
            EndTest = new EndResponseTest(Cross);
            Bounds = new OutputBounds(Cross, _curve, _pressure, parts.Pumps, _alarms);
            _diagnosis = new Diagnosis(Cross, _curve, Rejections);
            _backup = new BackupCheck(Rejections);
            _level = new LevelCheck(Rejections);
            _tripReview = new TripReview(Cross, DischargeTest.Watch);
            _checkAlarms = new CheckAlarms(Cross, _alarms);
        }

        public Situation Situation { get; } = new();

        public CrossCheck Cross { get; }

        public Rejections Rejections { get; }

        public DischargeResponseTest DischargeTest { get; }

        public EndResponseTest EndTest { get; }

        public OutputBounds Bounds { get; }

        public double WearPct => _checkAlarms.WearPct;

        /// <summary>The discharge reading, the flow or the pumps are not what the pump curve says.</summary>
        public bool DoubtsSupply =>
            _isEnabled
            && (
                DischargeTest.IsActive
                || _backup.IsInDoubt
                || (Cross.Supply.IsOut && !double.IsNaN(Cross.Now.DischargeM)));

        /// <summary>
        /// The pressures and the flow are steady and agree, so the head-loss curve may learn from them.
        /// </summary>
        public bool MayLearnHeadLoss => !_isEnabled || (Cross.IsMainSteady && !EndTest.IsSuspicious);

        /// <summary>Must follow the pump curve's and the head-loss curve's own.</summary>
        /// <param name="before">Null at boot.</param>
        public void Configure(Settings settings, Settings? before)
        {
            _settings = settings;
            _isEnabled = settings.Flag(ParameterId.CheckEnabled) && settings.Flag(ParameterId.Commissioned)
                && settings.Mode != ControlMode.Sensor;
            Cross.Configure(settings);

            // A sensor that was rescaled or rewired, or another kind of station, outdates all that was learned.
            bool isAnew =
                before == null
                || settings.AnyDiffers(before, ParameterId.DischargeChannel, ParameterId.BackupFor)
                || settings.Differs(before, ParameterId.CheckEnabled)
                || settings.Differs(before, ParameterId.Commissioned)
                || (settings.Mode != before.Mode && !(settings.VariesSpeed && before.VariesSpeed));
            bool hasNewPumps =
                isAnew || settings.AnyDiffers(before!, ParameterId.PumpShutoffHeadM, ParameterId.PumpSuctionM);
            if (hasNewPumps)
            {
                Cross.ForgetSupply();
                Cross.Now.SuctionM = settings.Number(ParameterId.PumpSuctionM);
                DischargeTest.HasErred = false;
                Bounds.Clear();
                _checkAlarms.Clear();
            }

            if (
                hasNewPumps
                || settings.Differs(before!, ParameterId.EndSource)
                || settings.Differs(before!, ParameterId.HeadlossLearn)
                || settings.AnyDiffers(before!, ParameterId.HeadlossStaticM, ParameterId.HeadlossExponent))
            {
                Cross.ForgetMain();
                Rejections.Accept(Signal.End);
            }

            if (
                isAnew
                || settings.Differs(before!, ParameterId.LevelSource)
                || settings.Differs(before!, ParameterId.CheckSharedMain))
            {
                _level.Forget();
                Rejections.AcceptAll();
            }
        }

        /// <summary>For a reset: every rejected sensor gets another try.</summary>
        public void Reset()
        {
            Rejections.AcceptAll();
            _level.AcceptJump();
            _checkAlarms.AcceptJump();
        }

        /// <summary>Fill <see cref="Situation"/>, and the output and pumps of the present point, first.</summary>
        public void Step(double dtS)
        {
            _sinceBootS += dtS;
            TakeReadings();
            double stepS = _cadence.Step(PeriodS, dtS);
            if (stepS > 0 && _isEnabled)
            {
                int before = Rejections.Mask;
                FindFalseReading(stepS);
                if ((Rejections.Mask & ~before) != 0)
                {
                    Recover(Rejections.Mask & ~before);
                }

                Conclude(stepS);
            }

            GiveValues();
        }

        // At most one sensor is rejected in a step, since the residuals are then out of date.
        private void FindFalseReading(double dtS)
        {
            int before = Rejections.Mask;
            CheckBackup(dtS);
            if (Rejections.Mask != before)
            {
                return;
            }

            bool isTested = DischargeTest.IsActive || EndTest.IsActive;
            Cross.Step(Situation, !isTested && !_backup.IsInDoubt && !EndTest.IsSuspicious, dtS);
            TestResponses(dtS);
            ReviewTrip(dtS);
            _diagnosis.CheckDryRun(_settings, !double.IsNaN(_used.SuctionM), dtS);
            _diagnosis.CheckSleep(_settings, Situation.State == StationState.Sleeping, dtS);
            bool follows = double.IsNaN(Situation.ReportedPct)
                || Numeric.Abs(Situation.ReportedPct - Cross.Now.OutputPct) < OutputFollowsPct;
            if (Rejections.Mask == before && follows && !DischargeTest.IsActive && Situation.State.ClosesLoop())
            {
                // Of two sensors that have parted, the suspect is the one that errs the way the residual does.
                bool isBackupWorse =
                    _backup.IsApart && (BacksUpEnd ? _backup.GapM < 0 : _backup.GapM * Cross.Main.ValueM < 0);
                Signal discharge = isBackupWorse && !BacksUpEnd ? Signal.Backup : DischargeSensor;
                Signal end = isBackupWorse && BacksUpEnd ? Signal.Backup : EndSensor;
                _diagnosis.Step(_settings, discharge, end, DischargeTest.IsUndecided, dtS);
            }

            if (_settings.Mode == ControlMode.Level)
            {
                _level.Step(_settings, Cross.Now, _readings.LevelM, Situation.IsSettled || Cross.Now.Pumps == 0, dtS);
            }
        }

        private void Conclude(double dtS)
        {
            bool wasRejected = Rejections.Contains(Signal.Discharge);
            ReviewRejections(dtS);
            DischargeTest.HasErred |= wasRejected && !Rejections.Contains(Signal.Discharge);
            FollowEnd(dtS);
            bool isConfirmed = Cross.EndConfirmsDischarge || (_backup.Confirms && !BacksUpEnd);
            Bounds.Step(_settings, Situation, isConfirmed, DischargeTest.IsActive || _backup.IsApart, dtS);
            _checkAlarms.Step(Situation, _backup, _level, _used.LevelM, dtS);
            if (_curve.IsKnown)
            {
                _checkAlarms.ReportWear(_settings, dtS);
            }
        }

        private void CheckBackup(double dtS)
        {
            double backupM = Accepted(Signal.Backup, _readings.BackupM);
            if (BacksUpEnd)
            {
                double expectedM =
                    Cross.Main.IsKnown && Cross.IsSteadyDischarge ? Cross.Now.DischargeM - Cross.DropM : double.NaN;
                _backup.Step(
                    Signal.End, Accepted(Signal.End, _readings.EndM), backupM, expectedM, Cross.ToleranceM, dtS);
            }
            else
            {
                double readingM = Accepted(Signal.Discharge, _readings.DischargeM);
                double expectedM = double.IsNaN(readingM + backupM)
                    ? double.NaN
                    : ExpectedDischargeM(readingM, backupM);
                _backup.Step(Signal.Discharge, readingM, backupM, expectedM, Cross.ToleranceM, dtS);
            }
        }

        // Without a meter the prediction has followed the reading, and is worth something only just after a jump. A
        // reading above the shut-off head is false at any flow.
        private double ExpectedDischargeM(double readingM, double backupM)
        {
            if (!Cross.Supply.IsKnown)
            {
                return double.NaN;
            }

            if ((Cross.IsMetered && Cross.Model != Cross.Valve) || _backup.IsSudden)
            {
                return Cross.Model.DischargeM(Cross.Now);
            }

            bool isAboveShutoff = Cross.Model == Cross.Unmetered && _curve.IsKnown
                && Numeric.Max(readingM, backupM) > Cross.Unmetered.ShutoffDischargeM(Cross.Now) + Cross.ToleranceM;
            return isAboveShutoff ? Numeric.Min(readingM, backupM) : double.NaN;
        }

        private void TestResponses(double dtS)
        {
            OperatingPoint now = Cross.Now;
            bool wasTesting = DischargeTest.IsActive;
            bool hasWitness = _backup.Confirms && !BacksUpEnd;
            if (DischargeTest.Step(_settings, Situation, _pressure, hasWitness, dtS))
            {
                double travelPct = Numeric.Abs(now.OutputPct - DischargeTest.StartPct);
                Rejections.Reject(DischargeSensor, StuckCause(), DischargeTest.MeanM, travelPct);
            }
            else if (wasTesting && !DischargeTest.IsActive && Situation.State.ClosesLoop())
            {
                _pressure.Actuator.Set(DischargeTest.StartPct);
            }

            wasTesting = EndTest.IsActive;
            bool mayTest =
                Situation.State == StationState.Running
                && _settings.HoldsEnd
                && !DoubtsSupply
                && !_isEndSetAside
                && _settings.PressureMode != ControlMode.Estimated;
            if (EndTest.Step(_settings, mayTest, dtS))
            {
                Rejections.Reject(
                    EndSensor,
                    "it stayed at {0} m while the discharge was moved by {1} m",
                    EndTest.Watch.Rest,
                    Numeric.Abs(now.DischargeM - EndTest.StartM));
            }
            else if (wasTesting && !EndTest.IsActive && Situation.State == StationState.Running)
            {
                _pressure.HoldDischarge(EndTest.StartM, 0);
            }
        }

        // Where a fault of the pumps would look the same, the alarm says so.
        private string StuckCause()
        {
            if (!Cross.IsMetered && Cross.Now.DischargeM < Cross.Now.SuctionM + Cross.ToleranceM)
            {
                return "it stayed at {0} m while the output was moved by {1} %; or else the pumps deliver nothing";
            }

            return double.IsNaN(Situation.ReportedPct)
                ? "it stayed at {0} m while the output was moved by {1} %; or else the drive or valve does not follow"
                : "it stayed at {0} m while the output was moved by {1} %";
        }

        private void ReviewTrip(double dtS)
        {
            if (!_tripReview.Step(_settings, Situation, _alarms.IsActive(Alarm.Overpressure), dtS))
            {
                return;
            }

            _alarms.Clear(Alarm.Overpressure);
            if (!double.IsNaN(Cross.Now.DischargeM))
            {
                Rejections.Reject(DischargeSensor,
                    "it tripped the station at {1} m, and reads {0} m with the supply cut back: the trip is withdrawn",
                    Cross.Now.DischargeM, _settings.Number(ParameterId.TripOverpressureM));
            }
        }

        /// <summary>Undoes what a sensor that has just been rejected did to the curves and the loops.</summary>
        private void Recover(int signals)
        {
            OperatingPoint agreed = Cross.Agreed;
            bool wasBackup = (signals & (1 << (int)Signal.Backup)) != 0;
            bool wasDischarge = (signals & (1 << (int)Signal.Discharge)) != 0 || (wasBackup && !BacksUpEnd);
            StillnessWatch watch = wasDischarge ? DischargeTest.Watch : EndTest.Watch;
            if (
                (wasDischarge || (signals & (1 << (int)Signal.End)) != 0)
                && watch.StillS > _sinceBootS - 10
                && !HasStoredCurves)
            {
                // It has been stuck since the boot, so all that was learned from it is false.
                Cross.ForgetMain();
                _headLoss.Learner.Forget();
            }

            Cross.Supply.Reset();
            Cross.Main.Reset();
            TakeReadings();
            SupplyModel model = Cross.Model;
            if (
                !wasDischarge
                || double.IsNaN(agreed.DischargeM)
                || !model.IsKnown
                || !double.IsNaN(Cross.Now.DischargeM))
            {
                return;
            }

            if (!Cross.IsMetered)
            {
                model.Shift(agreed, agreed.DischargeM - model.DischargeM(agreed));
            }

            if (Situation.State.ClosesLoop() && _settings.HoldsPressure)
            {
                GiveValues();
                _pressure.Actuator.Set(model.OutputPct(Cross.Now, agreed.DischargeM));
                _pressure.HoldDischarge(agreed.DischargeM, Cross.ResponseS);
            }
        }
    }
}
