using System;
using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Station.Events;
using EdgePump.Station.Hardware;

namespace EdgePump.Station.Scanning
{
    /// <summary>
    /// The scan: sample, detect, control, write the outputs. It allocates nothing and waits for nothing but its own
    /// lock. The service thread reaches the controller, the sensors and the cabinet only through the methods of this
    /// class, which hold the lock for work in memory alone.
    /// </summary>
    internal sealed partial class Scanner
    {
        private const long LastingFaultUs = 1_000_000;

        private readonly object _lock = new();
        private readonly ScanEvents _events = new();
        private readonly ScanTimer _timer = new();
        private readonly Cadence _controlCadence = new();
        private readonly Controller _controller;
        private readonly SensorBank _sensors;
        private readonly Measurements _measurements;
        private readonly CabinetIo _cabinet;
        private readonly OutputMoveReporter _speedMoves;
        private readonly OutputMoveReporter _valveMoves;
        private Settings _settings;
        private double _controlPeriodS;

        // When the first scan failed since the last step of control, or -1.
        private long _faultySinceUs = -1;

        public Scanner(StationHardware hardware, Settings settings, long nowUs)
        {
            _settings = settings;
            _events.NowUs = nowUs;
            _controller = new Controller(settings, _events);
            _sensors = new SensorBank(hardware.Inputs, settings, _events);
            _measurements = new Measurements(_sensors);
            _cabinet = new CabinetIo(hardware, _controller);
            _speedMoves = new OutputMoveReporter("speed_move", _events);
            _valveMoves = new OutputMoveReporter("valve_move", _events);
            ServiceEvents = new ServiceEvents(this);
        }

        /// <summary>It has a lock of its own, which is taken after the scanner's and never before.</summary>
        public Outbox Outbox => _events.Outbox;

        public ServiceEvents ServiceEvents { get; }

        /// <summary>Puts settings in force between two scans.</summary>
        public void Configure(Settings settings)
        {
            lock (_lock)
            {
                _measurements.Configure(settings, _settings);
                _settings = settings;
                _sensors.Configure(settings);
                _controller.Configure(settings);
                _cabinet.Configure(settings);
                _timer.PeriodUs = (long)((settings.Number(ParameterId.SamplePeriodS) * 1e6) + 0.5);
                _controlPeriodS = _controller.PeriodS;
            }
        }

        /// <summary>Gives the outputs a defined level before the first scan.</summary>
        public void WriteOutputs()
        {
            lock (_lock)
            {
                _cabinet.WriteOutputs();
            }
        }

        public void Scan(long nowUs)
        {
            lock (_lock)
            {
                _events.NowUs = nowUs;
                try
                {
                    SampleAndControl(nowUs);
                }
                catch (Exception fault)
                {
                    Trip(nowUs, fault);
                }

                _cabinet.Poll(nowUs);
                _cabinet.FeedWatchdog();
            }
        }

        private void Trip(long nowUs, Exception fault)
        {
            _controller.TripOnFault(ExceptionText.Describe("scan", fault));
            _faultySinceUs = _faultySinceUs < 0 ? nowUs : _faultySinceUs;
            if (nowUs - _faultySinceUs > LastingFaultUs)
            {
                _controller.StayTripped((nowUs - _faultySinceUs) / 1e6);
            }

            _cabinet.WriteOutputs();
        }

        private void SampleAndControl(long nowUs)
        {
            double dtS = _timer.Step(nowUs);
            if (_timer.GapUs != 0)
            {
                SkipGap(_timer.GapUs);
            }

            _sensors.Read(nowUs);
            double stepS = _controlCadence.Step(_controlPeriodS, dtS);
            if (stepS > 0)
            {
                Control(nowUs, stepS);
                _faultySinceUs = -1;
            }
        }

        private void Control(long nowUs, double stepS)
        {
            Controller controller = _controller;
            _cabinet.ReadInputs(stepS);
            _sensors.AdvanceTimers(stepS);
            _sensors.RaiseAlarms(controller.Alarms);
            _measurements.Fill(controller.Values, controller.Alarms, nowUs, stepS);
            controller.Step(stepS);
            _cabinet.WriteOutputs();

            _controlPeriodS = controller.PeriodS;
            bool isUncommissioned = controller.State == StationState.Uncommissioned;
            _sensors.ReadsAll = isUncommissioned || _cabinet.IsKeyOn || _sensors.IsCalibrating;
            _speedMoves.Step(controller.Pumps.Running > 0 ? controller.CommonSpeedPct : double.NaN, stepS);
            _valveMoves.Step(controller.ValvePct, stepS);
        }

        private void SkipGap(long gapUs)
        {
            double gapS = gapUs > 0 ? gapUs / 1e6 : 0;
            _controller.SkipGap(gapS);
            _sensors.AdvanceTimers(gapS);
            _events.Begin("scan_gap").Key("gap_ms").WholeNumber(gapUs / 1000);
            _events.Commit();
        }
    }
}
