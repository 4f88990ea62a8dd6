using System;
using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Station.Events;
using EdgePump.Station.Hardware;

namespace EdgePump.Station.Scanning
{
    /// <summary>
    /// The scan: sample, detect, control, write the outputs. It allocates nothing and waits for nothing but
    /// <see cref="Gate"/>, which the service thread holds only to copy a few values in or out.
    /// </summary>
    internal sealed class Scanner
    {
        private readonly Cadence _controlCadence = new();
        private readonly MoveWatch _speedMoves;
        private readonly MoveWatch _valveMoves;
        private double _controlPeriodS;

        public Scanner(StationHardware hardware, Settings settings, long nowUs)
        {
            Settings = settings;
            Events.NowUs = nowUs;
            Controller = new Controller(settings, Events);
            Sensors = new SensorBank(hardware.Inputs, settings, Events);
            Measurements = new Measurements(Sensors);
            Cabinet = new Cabinet(hardware, Controller);
            _speedMoves = new MoveWatch("speed_move", Events);
            _valveMoves = new MoveWatch("valve_move", Events);
        }

        /// <summary>Guards everything that is reached through this class.</summary>
        public object Gate { get; } = new();

        public Settings Settings { get; private set; }

        public EventLog Events { get; } = new();

        public ScanTimer Timer { get; } = new();

        public Controller Controller { get; }

        public SensorBank Sensors { get; }

        public Measurements Measurements { get; }

        public Cabinet Cabinet { get; }

        /// <summary>Puts settings in force between two scans.</summary>
        public void Configure(Settings settings)
        {
            lock (Gate)
            {
                Measurements.Configure(settings, Settings);
                Settings = settings;
                Sensors.Configure(settings);
                Controller.Configure(settings);
                Cabinet.Configure(settings);
                Timer.PeriodUs = (long)((settings.Number(ParameterId.SamplePeriodS) * 1e6) + 0.5);
                _controlPeriodS = Controller.PeriodS;
            }
        }

        public void Scan(long nowUs)
        {
            lock (Gate)
            {
                Events.NowUs = nowUs;
                try
                {
                    SampleAndControl(nowUs);
                }
                catch (Exception fault)
                {
                    Controller.TripOnFault(Faults.Describe("scan", fault));
                    Cabinet.WriteOutputs();
                }

                Cabinet.Poll(nowUs);
                Cabinet.FeedWatchdog();
            }
        }

        private void SampleAndControl(long nowUs)
        {
            double dtS = Timer.Step(nowUs);
            if (Timer.GapUs != 0)
            {
                SkipGap(Timer.GapUs);
            }

            Sensors.Read(nowUs);
            double stepS = _controlCadence.Step(_controlPeriodS, dtS);
            if (stepS > 0)
            {
                Control(nowUs, stepS);
            }
        }

        private void Control(long nowUs, double stepS)
        {
            Controller controller = Controller;
            Cabinet.ReadInputs(stepS);
            Sensors.Age(stepS);
            Sensors.RaiseAlarms(controller.Alarms);
            Measurements.Fill(controller.Values, controller.Alarms, nowUs, stepS);
            controller.Step(stepS);
            Cabinet.WriteOutputs();

            _controlPeriodS = controller.PeriodS;
            Sensors.ReadsAll = controller.State == StationState.Uncommissioned || Cabinet.IsKeyOn || Sensors.IsCalibrating;
            _speedMoves.Step(controller.Pumps.Running > 0 ? controller.CommonSpeedPct : double.NaN, stepS);
            _valveMoves.Step(controller.ValvePct, stepS);
        }

        private void SkipGap(long gapUs)
        {
            double gapS = gapUs > 0 ? gapUs / 1e6 : 0;
            Controller.SkipGap(gapS);
            Sensors.Age(gapS);
            Events.Begin("scan_gap").Key("gap_ms").WholeNumber(gapUs / 1000);
            Events.Commit();
        }
    }
}
