using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Sensing;
using EdgePump.Station.Events;
using EdgePump.Station.Scanning;

namespace EdgePump.Station
{
    /// <summary>
    /// A consistent snapshot of a station, taken between two scans. A value that does not apply is NaN.
    /// </summary>
    public sealed class StationStatus
    {
        // A sensor that is being calibrated shows the mean of this many samples.
        private const int CalibrationSamples = 10;

        internal readonly double[] Readings = new double[Signals.Count];
        internal readonly int[] Qualities = new int[Signals.Count];
        internal readonly int[] PumpStates = new int[ProcessValues.MaxPumps];
        internal readonly double[] RunHours = new double[ProcessValues.MaxPumps];

        public StationState State { get; private set; }

        public ControlLoop Loop { get; private set; }

        public Selector Selector { get; private set; }

        /// <summary>One bit for each active <see cref="Alarm"/>.</summary>
        public int AlarmMask { get; private set; }

        public string EndSource { get; private set; } = "none";

        public double SetpointM { get; private set; }

        public double DischargeSetpointM { get; private set; }

        public double SpeedPct { get; private set; }

        public double ValvePct { get; private set; }

        public int PumpsInstalled { get; private set; }

        public int PumpsRunning { get; private set; }

        public double EndProportionalPct { get; private set; }

        public double EndIntegralPct { get; private set; }

        public double DischargeProportionalPct { get; private set; }

        public double DischargeIntegralPct { get; private set; }

        public double FeedforwardM { get; private set; }

        public double StagingTrimPct { get; private set; }

        public double ConsensusM { get; private set; }

        public double GainScale { get; private set; }

        /// <summary>The head that the pumps have lost against their curve, in percent of its shut-off head.</summary>
        public double PumpWearPct { get; private set; }

        public double AchievedPeriodS { get; private set; }

        public int Overruns { get; private set; }

        public int EventsWaiting { get; private set; }

        public int EventsLost { get; private set; }

        /// <summary>The end pressure and the level are those that control uses, from wherever they come.</summary>
        public double Reading(Signal signal) => Readings[(int)signal];

        public Quality QualityOf(Signal signal) => (Quality)Qualities[(int)signal];

        public bool IsActive(Alarm alarm) => (AlarmMask & (1 << (int)alarm)) != 0;

        public PumpState StateOfPump(int pump) => (PumpState)PumpStates[pump];

        public double RunHoursOf(int pump) => RunHours[pump];

        internal void CaptureControl(Controller controller)
        {
            State = controller.State;
            Selector = controller.Values.Selector;
            AlarmMask = controller.Alarms.Mask;
            PumpWearPct = controller.PumpWearPct;
            CaptureLoops(controller);
            CapturePumps(controller.Pumps);
        }

        internal void CaptureScan(ScanTimer timer, Outbox outbox)
        {
            AchievedPeriodS = timer.AchievedPeriodS;
            Overruns = timer.Overruns;
            EventsWaiting = outbox.Count;
            EventsLost = outbox.Lost;
        }

        internal void CaptureSensors(SensorBank sensors)
        {
            for (var signal = Signal.Discharge; signal <= Signal.Flow; signal++)
            {
                Quality quality = sensors.QualityOf(signal);
                bool isCalibrating = quality == Quality.Calibrating;
                Qualities[(int)signal] = (int)quality;
                Readings[(int)signal] = isCalibrating
                    ? sensors.Mean(signal, CalibrationSamples)
                    : sensors.Value(signal);
            }
        }

        /// <summary>Call it after <see cref="CaptureSensors"/>, whose gaps it fills from the other sources.</summary>
        internal void CaptureSources(Measurements measurements, Controller controller, Settings settings)
        {
            EndSource = measurements.EndSource(controller);
            ShowOtherSource(Signal.End, controller.Values.EndM, settings.Text(ParameterId.EndSource));
            ShowOtherSource(Signal.Level, controller.Values.LevelM, settings.Text(ParameterId.LevelSource));
            for (var signal = Signal.Discharge; signal <= Signal.Flow; signal++)
            {
                // A reading that is known to be false must not reach a trend or an estimator. Its alarm gives the
                // value.
                if (controller.IsRejected(signal) && QualityOf(signal) is Quality.Good or Quality.Uncertain)
                {
                    Readings[(int)signal] = double.NaN;
                    Qualities[(int)signal] = (int)Quality.Implausible;
                }
            }

            ShowOtherSource(Signal.End, controller.CheckedValues.EndM, "");
        }

        private void ShowOtherSource(Signal signal, double usedM, string remoteStation)
        {
            if (double.IsNaN(Reading(signal)) && !double.IsNaN(usedM))
            {
                Readings[(int)signal] = usedM;
                Qualities[(int)signal] = (int)Quality.Good;
            }
            else if (QualityOf(signal) == Quality.Absent && remoteStation.Length > 0)
            {
                Qualities[(int)signal] = (int)Quality.Stale;
            }
        }

        private void CaptureLoops(Controller controller)
        {
            PiBlock? end = controller.EndTerms;
            PiBlock? discharge = controller.DischargeTerms;
            Loop = controller.Loop;
            SetpointM = controller.SetpointM;
            DischargeSetpointM = controller.DischargeSetpointM;
            SpeedPct = controller.CommonSpeedPct;
            ValvePct = controller.ValvePct;
            EndProportionalPct = end == null ? double.NaN : end.ProportionalPct;
            EndIntegralPct = end == null ? double.NaN : end.IntegralPct;
            DischargeProportionalPct = discharge == null ? double.NaN : discharge.ProportionalPct;
            DischargeIntegralPct = discharge == null ? double.NaN : discharge.IntegralPct;
            FeedforwardM = controller.HeadLoss.FeedforwardM;
            StagingTrimPct = controller.StagingTrimPct;
            ConsensusM = controller.Consensus.SetpointM + controller.Consensus.DischargeM;
            GainScale = controller.Guard.GainScale;
        }

        private void CapturePumps(PumpSet pumps)
        {
            PumpsInstalled = pumps.Installed;
            PumpsRunning = pumps.Running;
            for (int pump = 0; pump < PumpsInstalled; pump++)
            {
                PumpStates[pump] = (int)pumps.State(pump);
                RunHours[pump] = pumps.RunHours(pump);
            }
        }
    }
}
