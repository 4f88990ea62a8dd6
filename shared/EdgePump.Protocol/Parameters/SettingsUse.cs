namespace EdgePump.Protocol
{
    /// <summary>Which settings the mode and the switches leave idle. Each method returns the reason, or null.</summary>
    internal sealed class SettingsUse
    {
        private readonly Settings _settings;

        public SettingsUse(Settings settings) => _settings = settings;

        /// <summary>Null also for a text, and for a number that is at its default.</summary>
        public string? WhyIdle(ParameterId id)
        {
            Parameter parameter = ParameterTable.Describe(id)!;
            if (IsDefault(parameter))
            {
                return null;
            }

            if (id is >= ParameterId.DischargeChannel and <= ParameterId.FlowSpanMa)
            {
                var signal = (Signal)((id - ParameterId.DischargeChannel) / Signals.SettingsPerSignal);
                ParameterId channel = Signals.Id(signal, SignalSetting.Channel);
                return id == channel ? null : Needs(channel);
            }

            bool hasEndLoop = _settings.PressureMode is ControlMode.Parallel or ControlMode.Cascade;
            return id switch
            {
                ParameterId.EndSetpointM => NeedsLoop(_settings.HoldsEnd) ?? Overruled(ParameterId.EndSchedule),
                ParameterId.DischargeSetpointM when _settings.PressureMode == ControlMode.Program =>
                    Overruled(ParameterId.ProgramSchedule),
                ParameterId.DischargeSetpointM or ParameterId.DischargeKp or ParameterId.DischargeTiS =>
                    NeedsLoop(_settings.HoldsPressure),
                ParameterId.EndKp or ParameterId.EndTiS or ParameterId.EndPeriodS or ParameterId.EndGapPct
                    or ParameterId.EndMaxStepPct => NeedsLoop(hasEndLoop),
                ParameterId.TripSuctionM => Needs(Signals.Id(Signal.Suction, SignalSetting.Channel)),
                ParameterId.ValveInstalled or ParameterId.GuardEnabled or ParameterId.EdgeEnabled => null,
                _ => WhyGroupIsIdle(parameter.Name.Split('.')[0]),
            };
        }

        public bool IsDefault(Parameter parameter) =>
            parameter.Kind == ParameterKind.Text || _settings.Number(parameter.Id) == parameter.Default;

        /// <summary>For a setting that acts only while another is on, or is not 0.</summary>
        public string? Needs(ParameterId other) => Unless(_settings.Flag(other), other);

        public string? NeedsLoop(bool isUsed) =>
            Unless(isUsed, _settings.Mode == ControlMode.Valve ? ParameterId.ValveLoop : ParameterId.ControlMode);

        public string? Unless(bool isUsed, ParameterId cause)
        {
            if (isUsed)
            {
                return null;
            }

            Parameter parameter = ParameterTable.Describe(cause)!;
            string value = _settings.Format(parameter);
            return "has no effect while " + parameter.Name + " is " + (value.Length > 0 ? value : "empty");
        }

        private string? WhyGroupIsIdle(string group) => group switch
        {
            "consensus" => Needs(ParameterId.ConsensusEnabled),
            "sleep" => Needs(ParameterId.SleepEnabled),
            "guard" => Needs(ParameterId.GuardEnabled),
            "edge" => Needs(ParameterId.EdgeEnabled),
            "modbus" => Needs(ParameterId.DriveKind),
            "level" => Unless(_settings.Mode == ControlMode.Level, ParameterId.ControlMode),
            "valve" => Needs(ParameterId.ValveInstalled),
            _ => null,
        };

        private string? Overruled(ParameterId schedule) => _settings.Text(schedule).Length > 0
            ? "holds only while " + ParameterTable.Describe(schedule)!.Name + " gives no value"
            : null;
    }
}
