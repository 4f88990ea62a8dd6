using EdgePump.Control;
using EdgePump.Protocol;
using EdgePump.Station.Hardware;

namespace EdgePump.DeviceTests.Bench
{
    /// <summary>
    /// Three pumps, a main and noisy transmitters, in arithmetic that both runtimes have. The selector is in Auto.
    /// </summary>
    public sealed class BenchPlant : IAnalogInputs, IDrives, IPanel
    {
        private const int Pumps = 3;

        private readonly OutputHash _hash;
        private readonly bool[] _runs = new bool[Pumps];
        private readonly double[] _commandsPct = new double[Pumps];
        private readonly double[] _speedsPct = new double[Pumps];
        private readonly double[] _milliamps = { 4, 4, 4 };
        private double _mainM;
        private double _sensedM;
        private uint _random = 1;

        public BenchPlant(OutputHash hash) => _hash = hash;

        public double FlowM3h { get; set; }

        /// <summary>Head that a burst takes from the end of the main at once.</summary>
        public double BurstM { get; set; }

        public bool IsEndWireBroken { get; set; }

        /// <summary>The discharge transmitter keeps its last value, and its noise.</summary>
        public bool IsDischargeStuck { get; set; }

        public double DischargeM { get; private set; }

        public double EndM => _mainM - BurstM;

        public int RunningPumps { get; private set; }

        public int ChannelCount => _milliamps.Length;

        public int Count => Pumps;

        public void Step(double stepS)
        {
            double fastestPct = 0;
            RunningPumps = 0;
            for (int pump = 0; pump < Pumps; pump++)
            {
                _speedsPct[pump] += ((_runs[pump] ? _commandsPct[pump] : 0) - _speedsPct[pump]) * stepS / 3;
                RunningPumps += _runs[pump] ? 1 : 0;
                fastestPct = _speedsPct[pump] > fastestPct ? _speedsPct[pump] : fastestPct;
            }

            double speed = fastestPct / 100;
            double flowM3s = RunningPumps == 0 ? 0 : FlowM3h / 3600;
            double shareM3s = RunningPumps == 0 ? 0 : flowM3s / RunningPumps;
            double dischargeM = (76 * speed * speed) - (1500 * shareM3s * shareM3s);
            dischargeM = dischargeM < 0 ? 0 : dischargeM;
            double endM = dischargeM - (250 * flowM3s * flowM3s);
            _mainM += ((endM < 0 ? 0 : endM) - _mainM) * stepS / 15;

            DischargeM = dischargeM;
            _sensedM = IsDischargeStuck ? _sensedM : dischargeM;
            _milliamps[0] = 4 + (0.16 * _sensedM) + NoiseMa();
            _milliamps[1] = IsEndWireBroken ? 0 : 4 + (0.16 * EndM) + NoiseMa();
            _milliamps[2] = 4 + (16 * flowM3s * 3600 / 1500) + NoiseMa();
        }

        public bool Read(int channel, long nowUs, AnalogSample sample)
        {
            sample.Set((int)(_milliamps[channel] * 800), _milliamps[channel], nowUs);
            return true;
        }

        public void Configure(Settings settings)
        {
        }

        public void Poll(long nowUs)
        {
        }

        public void Command(int pump, bool run, double speedPct)
        {
            _runs[pump] = run;
            _commandsPct[pump] = speedPct;
            _hash.Add(run ? speedPct : -1);
        }

        public DriveStatus ReadStatus(int pump) => _runs[pump] ? DriveStatus.Running : DriveStatus.Stopped;

        public double ReadSpeedPct(int pump) => _speedsPct[pump];

        public Selector ReadSelector() => Selector.Auto;

        public bool ReadCommissioningKey() => false;

        public bool ReadDryRun() => false;

        public bool ReadResetButton() => false;

        public void SetAlarm(bool active)
        {
        }

        public void SetWatchdog(bool level)
        {
        }

        private double NoiseMa()
        {
            _random = (_random * 1664525) + 1013904223;

            // On nanoCLR an unsigned value stays unsigned through a cast to int, so it becomes a double first.
            return ((_random >> 22) - 512.0) * 0.00002;
        }
    }
}
