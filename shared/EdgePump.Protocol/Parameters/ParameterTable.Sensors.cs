namespace EdgePump.Protocol
{
    // The rows for the sensors and their checks. Every signal has the same five rows, which are made from its name.
    // ParameterTable.cs has the row builders.
    public static partial class ParameterTable
    {
        private static Parameter? Sensors(ParameterId id) =>
            id switch
            {
                >= ParameterId.DischargeChannel and <= ParameterId.FlowSpanMa => OfSignal(
                    id - ParameterId.DischargeChannel),
                ParameterId.BackupFor => Choice(
                    "backup.for", "discharge end", 0, Protection, "Which sensor the backup stands in for"),
                ParameterId.SensorFrozenS => Number(
                    "sensor.frozen_s", "s", 0, 86400, 120, Protection,
                    "Time without any change after which a reading is frozen; 0 for never"),
                ParameterId.CheckEnabled => Flag(
                    "check.enabled",
                    true,
                    Protection,
                    "Check the readings against each other, and keep a ceiling on the output"),
                ParameterId.CheckToleranceM => Number(
                    "check.tolerance_m", "m", 1, 50, 3.5, Protection,
                    "Largest gap between a pressure and its predicted value"),
                ParameterId.CheckSharedMain => Flag(
                    "check.shared_main",
                    false,
                    Protection,
                    "A tower or another station can hold the discharge; in level mode, customers move it"),
                _ => null,
            };

        private static Parameter OfSignal(int offset)
        {
            var signal = (Signal)(offset / Signals.SettingsPerSignal);
            string name = Signals.Name(signal);
            return (SignalSetting)(offset % Signals.SettingsPerSignal) switch
            {
                SignalSetting.Channel => Whole(
                    name + ".channel", 0, Signals.MaxChannels, signal == Signal.Discharge ? 1 : 0, Protection,
                    "Analog input, from 1; 0 for none"),
                SignalSetting.Range when signal == Signal.Flow => Number(
                    "flow.range_m3h", "m3/h", 1, 100000, 1500, Protection, "Flow at 20 mA"),
                SignalSetting.Range => Number(
                    name + ".range_m", "m", 0.1, 1000, signal == Signal.Level ? 10 : 100, Protection,
                    "Reading at 20 mA"),
                SignalSetting.ZeroMa => Number(
                    name + ".zero_ma", "mA", 3.6, 4.8, 4, Protection, "Current measured at zero"),
                SignalSetting.SpanMa => Number(
                    name + ".span_ma", "mA", 18, 22, 20, Protection, "Current measured at full range"),
                _ => Number(
                    name + ".elevation_m", "m", -100, 100, 0, Protection, "Height of the sensor above its datum"),
            };
        }
    }
}
