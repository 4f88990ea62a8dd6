using System;
using EdgePump.Protocol;
using EdgePump.Station;
using EdgePump.Station.Hardware;

namespace EdgePump.DeviceTests.Bench
{
    /// <summary>
    /// Twenty minutes of a cascade station, which then repeat: a start from rest, rising demand, a change of gain, a
    /// burst, a broken wire while the broker is away, and falling demand under a discharge reading that sticks.
    /// </summary>
    public sealed class ClosedLoop
    {
        public const int ScansPerS = 20;
        public const int ScansPerCycle = 1200 * ScansPerS;

        private PumpStation? _station;
        private int _scans;
        private int _sessions = 1;

        public ClosedLoop()
        {
            Plant = new BenchPlant(Hash);
            Companion = new BenchCompanion(Hash);
        }

        public OutputHash Hash { get; } = new();

        public BenchFlash Flash { get; } = new();

        public BenchPlant Plant { get; }

        public BenchCompanion Companion { get; }

        public PumpStation Station =>
            _station ?? throw new InvalidOperationException("The station has not been started.");

        public long NowUs => _scans * (1_000_000L / ScansPerS);

        public void Start()
        {
            Settings settings = new SettingsChange(Settings.Defaults())
                .Set("station.commissioned", "true").Set("control.mode", "cascade").Set("pump.count", "3")
                .Set("end.channel", "2").Set("flow.channel", "3").Set("end.ti_s", "20").Set("discharge.max_m", "50")
                .Set("pump.shutoff_head_m", "78").Set("pump.mid_head_m", "74").Set("pump.rated_head_m", "62")
                .Set("staging.trim", "common").Set("clock.zone", "CET-1CEST,M3.5.0,M10.5.0/3").Finish()!;
            var hardware = new StationHardware(Plant, Plant, Flash, Companion) { Drives = Plant };
            _station = new PumpStation(new StationIdentity("bench", "north", 12345), hardware, NowUs, settings);
        }

        public void RunUntil(int timeS)
        {
            while (_scans < timeS * ScansPerS)
            {
                AdvancePlant();
                Station.Scan(NowUs);
                Station.Service(NowUs);
                Companion.Answer(Station, NowUs);
            }
        }

        public void AdvancePlant()
        {
            if (_scans % ScansPerS == 0)
            {
                Direct(_scans % ScansPerCycle / ScansPerS);
            }

            _scans++;
            Plant.Step(1.0 / ScansPerS);
        }

        private void Direct(int timeS)
        {
            int risenS = timeS < 300 ? 0 : timeS < 500 ? timeS - 300 : timeS < 1000 ? 200 : 1200 - timeS;
            Plant.FlowM3h = 200 + (1.5 * risenS);
            Plant.BurstM = timeS < 700 ? 0 : timeS < 1000 ? 4 : 4 * risenS / 200.0;
            Plant.IsEndWireBroken = timeS is >= 920 and < 950;

            // It comes free in the next cycle, so that each cycle has a sensor to reject.
            Plant.IsDischargeStuck = timeS >= 1010;
            _sessions += timeS == 960 ? 1 : 0;
            Companion.Session = timeS is >= 910 and < 960 ? 0 : _sessions;
            if (timeS is 550 or 1100)
            {
                Station.Receive(
                    BenchCompanion.Prefix + "config/set/end.kp",
                    Utf8.Encode(timeS == 550 ? "0.6" : "0.75"),
                    false,
                    NowUs);
            }
        }
    }
}
