using EdgePump.Control;
using EdgePump.Protocol;

namespace EdgePump.Station.Scanning
{
    /// <summary>Picks the source of each value that control uses: the local sensor, then another station's, then the backup.</summary>
    internal sealed class Measurements
    {
        // Time to reach the broker after power returns, before a silent station is worth an alarm.
        private const double BootGraceS = 30;

        private readonly SensorBank _sensors;
        private bool _hasRemoteEnd;
        private bool _hasRemoteLevel;
        private bool _backsUpEnd;
        private long _timeoutUs;
        private double _graceLeftS = BootGraceS;

        public Measurements(SensorBank sensors) => _sensors = sensors;

        public RemoteValue RemoteEnd { get; } = new();

        public RemoteValue RemoteLevel { get; } = new();

        public string EndSource { get; private set; } = "none";

        /// <summary>The end pressure as measured here, for the neighbours: never one that came by MQTT.</summary>
        public double OwnEndM =>
            _sensors.Value(Signal.End) is var endM && double.IsNaN(endM) && _backsUpEnd ? _sensors.Value(Signal.Backup) : endM;

        public void Configure(Settings settings, Settings before)
        {
            _hasRemoteEnd = settings.Text(ParameterId.EndSource).Length > 0;
            _hasRemoteLevel = settings.Text(ParameterId.LevelSource).Length > 0;
            _backsUpEnd = settings.Flag(ParameterId.BackupFor);
            _timeoutUs = (long)(settings.Number(ParameterId.PeerTimeoutS) * 1e6);
            if (settings.Differs(before, ParameterId.EndSource))
            {
                RemoteEnd.Set(double.NaN, 0);
            }

            if (settings.Differs(before, ParameterId.LevelSource))
            {
                RemoteLevel.Set(double.NaN, 0);
            }
        }

        public void Fill(ProcessValues values, Alarms alarms, long nowUs, double dtS)
        {
            double backupM = _sensors.Value(Signal.Backup);
            double dischargeM = _sensors.Value(Signal.Discharge);
            double localEndM = _sensors.Value(Signal.End);
            double remoteEndM = _hasRemoteEnd ? RemoteEnd.At(nowUs, _timeoutUs) : double.NaN;
            double remoteLevelM = _hasRemoteLevel ? RemoteLevel.At(nowUs, _timeoutUs) : double.NaN;

            values.DischargeM = _backsUpEnd ? dischargeM : FirstOf(dischargeM, backupM);
            values.EndM = FirstOf(localEndM, _backsUpEnd ? FirstOf(remoteEndM, backupM) : remoteEndM);
            values.LevelM = FirstOf(_sensors.Value(Signal.Level), remoteLevelM);
            values.FlowM3h = _sensors.Value(Signal.Flow);
            values.SuctionM = _sensors.Value(Signal.Suction);
            values.IsCalibrating = _sensors.IsCalibrating;
            EndSource = !double.IsNaN(localEndM) ? "local" : !double.IsNaN(remoteEndM) ? "remote" : !double.IsNaN(values.EndM) ? "backup" : "none";

            bool endIsStale = _hasRemoteEnd && double.IsNaN(remoteEndM);
            bool isStale = endIsStale || (_hasRemoteLevel && double.IsNaN(remoteLevelM));
            _graceLeftS = isStale ? _graceLeftS - dtS : 0;
            alarms.Set(Alarm.RemoteStale, isStale && _graceLeftS <= 0, endIsStale ? "no value from end.source" : "no value from level.source");
        }

        private static double FirstOf(double preferred, double other) => double.IsNaN(preferred) ? other : preferred;
    }
}
