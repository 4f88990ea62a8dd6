namespace EdgePump.Protocol
{
    /// <summary>
    /// Finds settings that have no effect in the present mode, or while a switch is off. <see cref="SettingsWarnings"/>
    /// reports them. Each method returns the reason, or null.
    /// </summary>
    internal sealed class IneffectiveSettings
    {
        private readonly Settings _settings;

        public IneffectiveSettings(Settings settings) => _settings = settings;

        private bool HasCustomReadings => _settings.Whole(ParameterId.ModbusReadings) == (int)ModbusReadings.Custom;

        /// <summary>
        /// Why the parameter has no effect. Null also for a text, and for a number that is at its default.
        /// </summary>
        public string? WhyIneffective(ParameterId id)
        {
            if (IsDefault(id))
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
                (>= ParameterId.ModbusPowerRegister and <= ParameterId.ModbusWords) or ParameterId.ModbusFaultWords =>
                    Needs(ParameterId.DriveKind) ?? Unless(HasCustomReadings, ParameterId.ModbusReadings),
                ParameterId.ValvePilotMinM or ParameterId.ValvePilotMaxM or ParameterId.ValvePilotTrimM =>
                    Needs(ParameterId.ValveInstalled) ?? Needs(ParameterId.ValveActuator),
                ParameterId.ValveMinPct =>
                    Needs(ParameterId.ValveInstalled) ?? Unless(!_settings.HasPilot, ParameterId.ValveActuator),
                ParameterId.ValveInstalled or ParameterId.GuardEnabled or ParameterId.EdgeEnabled => null,
                _ => WhyGroupIsIneffective(ParameterTable.Describe(id)!.Name.Split('.')[0]),
            };
        }

        public bool IsDefault(ParameterId id) => _settings.Number(id) == Settings.Defaults().Number(id);

        /// <summary>For a setting that acts only while another is on, or is not 0.</summary>
        public string? Needs(ParameterId other) => Unless(_settings.Flag(other), other);

        /// <summary>For a setting that acts only under certain pressure loops.</summary>
        public string? NeedsLoop(bool isUsed) =>
            Unless(isUsed, _settings.Mode == ControlMode.Valve ? ParameterId.ValveLoop : ParameterId.ControlMode);

        /// <summary>
        /// Null if the setting is used; otherwise a reason that names the parameter which disables it.
        /// </summary>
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

        private string? WhyGroupIsIneffective(string group) => group switch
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
