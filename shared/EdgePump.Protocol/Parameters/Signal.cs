namespace EdgePump.Protocol
{
    /// <summary>What an analog input can measure.</summary>
    public enum Signal
    {
        Discharge,
        End,
        Backup,
        Suction,
        Level,
        Flow,
    }

    /// <summary>The parameters that every signal has. Flow has no elevation.</summary>
    public enum SignalSetting
    {
        Channel,
        Range,
        ZeroMa,
        SpanMa,
        Elevation,
    }

    /// <summary>The names and the parameters of each <see cref="Signal"/>.</summary>
    public static class Signals
    {
        public const int Count = 6;
        public const int MaxChannels = 8;

        internal const int SettingsPerSignal = 5;

        public static string Name(Signal signal) => signal switch
        {
            Signal.Discharge => "discharge",
            Signal.End => "end",
            Signal.Backup => "backup",
            Signal.Suction => "suction",
            Signal.Level => "level",
            _ => "flow",
        };

        public static ParameterId Id(Signal signal, SignalSetting setting) =>
            ParameterId.DischargeChannel + ((int)signal * SettingsPerSignal) + (int)setting;
    }
}
