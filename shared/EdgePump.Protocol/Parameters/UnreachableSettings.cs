namespace EdgePump.Protocol
{
    /// <summary>
    /// Finds settings that ask for something the station cannot reach, because of a limit, a sensor's range, a curve or
    /// the mode. <see cref="SettingsWarnings"/> reports them. Each method returns the reason, or null.
    /// </summary>
    internal sealed class UnreachableSettings
    {
        private readonly Settings _settings;
        private readonly IneffectiveSettings _ineffective;
        private readonly string _stationId;

        public UnreachableSettings(Settings settings, string stationId)
        {
            _settings = settings;
            _ineffective = new IneffectiveSettings(settings);
            _stationId = stationId;
        }

        private ControlMode Loop => _settings.PressureMode;

        private bool MovesValve => _settings.Mode == ControlMode.Valve;

        private bool MovesPilot => MovesValve && _settings.HasPilot;

        public string? WhyUnreachable(ParameterId id)
        {
            double value = _settings.Number(id);
            bool isOn = _settings.Flag(id);
            return id switch
            {
                ParameterId.EndSource or ParameterId.LevelSource when IsThisStation(_settings.Text(id)) =>
                    "is this station itself: name the station that has the sensor, or clear it",
                ParameterId.ConsensusNeighbours when _settings.Neighbours.IndexOf(_stationId) >= 0 =>
                    "includes this station itself",
                ParameterId.ProgramSchedule or ParameterId.EndSchedule or ParameterId.ValveSchedule => CheckSchedule(
                    id),
                ParameterId.DischargeSetpointM when UsesDischargeSetpoint() => CheckDischargeSetpoint(value, value),
                ParameterId.EndSetpointM when _settings.HoldsEnd && IsSetpointInUse(id, ParameterId.EndSchedule) =>
                    CheckEndSetpoint(value, value),
                ParameterId.HeadlossLossM when Loop == ControlMode.Estimated && !HasHeadLossCurve() =>
                    "is 0 and no curve can be learned, so the station holds discharge.setpoint_m",
                ParameterId.HeadlossFeedforward when isOn => _ineffective.NeedsLoop(Loop == ControlMode.Cascade)
                    ?? _ineffective.Needs(Signals.Id(Signal.Flow, SignalSetting.Channel))
                    ?? _ineffective.Unless(HasHeadLossCurve(), ParameterId.HeadlossLossM),
                ParameterId.DischargeFeedforward when isOn => NeedsSpeedLoop()
                    ?? _ineffective.Needs(ParameterId.PumpShutoffHeadM),
                ParameterId.SleepEnabled when isOn => NeedsSpeedLoop(),
                ParameterId.ParallelHandover when isOn => _ineffective.NeedsLoop(Loop == ControlMode.Parallel),
                ParameterId.ConsensusEnabled when isOn => _ineffective.NeedsLoop(Loop == ControlMode.Cascade)
                    ?? _ineffective.Unless(!IsEmpty(ParameterId.ConsensusNeighbours), ParameterId.ConsensusNeighbours),
                ParameterId.FallbackOutputPct when _settings.HoldsPressure && !StopsWithoutSensor() => CheckOutput(
                    value,
                    value),
                ParameterId.DischargeKp when MovesStemOnPumpGain() =>
                    "is the default for pumps and pilots, and makes most stems hunt: start at 0.03, with "
                    + "discharge.ti_s 2",
                ParameterId.ValvePilotMaxM when MovesPilot => Above(value, ParameterId.TripOverpressureM),
                ParameterId.ValveStartPct when MovesValve && !IsDefault(id) => CheckOutput(value, value),
                ParameterId.LevelStopM or ParameterId.LevelMaxM when _settings.Mode == ControlMode.Level => PastRange(
                    value,
                    Signal.Level),
                ParameterId.StagingStart2M3h when MayRun(2) => PastFlowRange(value),
                ParameterId.StagingStart3M3h when MayRun(3) => PastFlowRange(value),
                ParameterId.StagingStart4M3h when MayRun(4) => PastFlowRange(value),
                ParameterId.StagingStopSpeedPct when MayRun(2) && !_settings.Has(Signal.Flow) => CheckOutput(
                    value,
                    value),
                ParameterId.DischargePeriodS or ParameterId.EndPeriodS when _settings.HoldsPressure => Under(
                    value,
                    ParameterId.SamplePeriodS),
                _ => null,
            };
        }

        private static string NeedsDischargeText(double endM, double dropM, string when, string reason) =>
            NumberText.Format(endM) + " m needs a discharge of " + NumberText.Format(endM + dropM) + " m " + when
            + ", and " + reason;

        private string? CheckSchedule(ParameterId id)
        {
            DaySchedule schedule = _settings.Schedule(id);
            if (IsEmpty(id))
            {
                bool valveNeedsIt = MovesValve && !_settings.HoldsPressure;
                return id switch
                {
                    ParameterId.ProgramSchedule when Loop == ControlMode.Program =>
                        "is empty, so the station holds discharge.setpoint_m",
                    ParameterId.ValveSchedule when valveNeedsIt => "is empty, so the valve stays at valve.default_pct",
                    _ => null,
                };
            }

            double lowest = schedule.Lowest;
            double highest = schedule.Highest;
            return id switch
            {
                ParameterId.ProgramSchedule => _ineffective.NeedsLoop(Loop == ControlMode.Program)
                    ?? CheckDischargeSetpoint(lowest, highest),
                ParameterId.EndSchedule => _ineffective.NeedsLoop(_settings.HoldsEnd)
                    ?? CheckEndSetpoint(lowest, highest),
                _ => _ineffective.Unless(MovesValve, ParameterId.ControlMode) ?? CheckOutput(lowest, highest),
            };
        }

        private string? CheckDischargeSetpoint(double lowestM, double highestM) =>
            PastSupply(highestM)
            ?? Under(lowestM, ParameterId.DischargeMinM)
            ?? (MovesPilot ? Under(lowestM, ParameterId.ValvePilotMinM) : null);

        private bool MovesStemOnPumpGain() =>
            MovesValve && !_settings.HasPilot && _settings.HoldsPressure && IsDefault(ParameterId.DischargeKp);

        private string? CheckEndSetpoint(double lowestM, double highestM)
        {
            string? limit = _settings.Flag(ParameterId.EndMaxM) ? Above(highestM, ParameterId.EndMaxM) : null;
            return limit
                ?? Under(lowestM, ParameterId.EndMinM)
                ?? PastRange(highestM, Signal.End)
                ?? CheckDischargeForEnd(lowestM, highestM);
        }

        private string? CheckDischargeForEnd(double lowestM, double highestM)
        {
            double staticM = _settings.Number(ParameterId.HeadlossStaticM);
            double dropM = staticM + _settings.Number(ParameterId.HeadlossLossM);
            string atNoFlow = "with headloss.static_m, " + NumberText.Format(staticM) + ", at no flow";
            if (PastSupply(highestM + staticM) is { } atNoFlowReason)
            {
                return NeedsDischargeText(highestM, staticM, atNoFlow, atNoFlowReason);
            }

            if (!_settings.Flag(ParameterId.HeadlossLossM))
            {
                return null;
            }

            string atFlow = "at " + NumberText.Format(_settings.Number(ParameterId.HeadlossFlowM3h)) + " m3/h";
            if (PastSupply(highestM + dropM) is { } atFlowReason)
            {
                return NeedsDischargeText(highestM, dropM, atFlow, atFlowReason);
            }

            // The parallel loop may take the discharge under its lowest setpoint.
            bool hasFloor = Loop != ControlMode.Parallel || _settings.Flag(ParameterId.ParallelHandover);
            return hasFloor && Under(lowestM + dropM, ParameterId.DischargeMinM) is { } floorReason
                ? NeedsDischargeText(lowestM, dropM, atFlow, floorReason)
                : null;
        }

        private string? PastSupply(double dischargeM) => Above(dischargeM, ParameterId.DischargeMaxM)
            ?? PastRange(dischargeM, Signal.Discharge)
            ?? (MovesPilot ? Above(dischargeM, ParameterId.ValvePilotMaxM) : PastPumpCurve(dischargeM));

        private string? PastPumpCurve(double dischargeM)
        {
            // With a suction sensor the settings do not say what the pumps start from.
            bool hasCurve = _settings.VariesSpeed && _settings.Flag(ParameterId.PumpShutoffHeadM);
            if (!hasCurve || _settings.Has(Signal.Suction))
            {
                return null;
            }

            double speed = _settings.Number(ParameterId.PumpMaxSpeedPct) / 100;
            double headM = _settings.Number(ParameterId.PumpShutoffHeadM) * speed * speed;
            double maxM = _settings.Number(ParameterId.PumpSuctionM) + headM;
            if (dischargeM < maxM)
            {
                return null;
            }

            return NumberText.Format(dischargeM)
                + " m is beyond what the pumps give by "
                + NameAndValue(ParameterId.PumpShutoffHeadM)
                + ", and "
                + NameAndValue(ParameterId.PumpMaxSpeedPct)
                + ": "
                + NumberText.Format((long)((maxM * 10) + 0.5) / 10.0)
                + " m";
        }

        private string? UnderSmallestOpening(double pct) =>
            _settings.HasPilot ? null : Under(pct, ParameterId.ValveMinPct);

        private string? CheckOutput(double lowestPct, double highestPct) => MovesValve
            ? UnderSmallestOpening(lowestPct) ?? Above(highestPct, ParameterId.ValveMaxPct)
            : Under(lowestPct, ParameterId.PumpMinSpeedPct) ?? Above(highestPct, ParameterId.PumpMaxSpeedPct);

        private string? PastRange(double valueM, Signal signal)
        {
            ParameterId range = Signals.Id(signal, SignalSetting.Range);
            double topM = _settings.Number(range) + _settings.Number(Signals.Id(signal, SignalSetting.Elevation));
            return _settings.Has(signal) && valueM > topM ? ComparisonText(valueM, " is beyond ", range) : null;
        }

        private string? PastFlowRange(double flowM3h) =>
            _settings.Has(Signal.Flow) ? Above(flowM3h, ParameterId.FlowRangeM3h) : null;

        private string? Above(double value, ParameterId limit) =>
            value > _settings.Number(limit) ? ComparisonText(value, " is above ", limit) : null;

        private string? Under(double value, ParameterId limit) =>
            value < _settings.Number(limit) ? ComparisonText(value, " is under ", limit) : null;

        private string ComparisonText(double value, string relation, ParameterId limit) =>
            NumberText.Format(value) + " " + ParameterTable.Describe(limit)!.Unit + relation + NameAndValue(limit);

        private string NameAndValue(ParameterId id) =>
            ParameterTable.Describe(id)!.Name + ", " + NumberText.Format(_settings.Number(id));

        private string? NeedsSpeedLoop() => _ineffective.Unless(_settings.VariesSpeed, ParameterId.ControlMode);

        // Under an end loop the discharge setpoint is only the last fallback, so it is checked only once somebody has
        // set it.
        private bool UsesDischargeSetpoint() => Loop switch
        {
            ControlMode.Sensor => false,
            ControlMode.Discharge => true,
            ControlMode.Program => IsSetpointInUse(ParameterId.DischargeSetpointM, ParameterId.ProgramSchedule),
            _ => !IsDefault(ParameterId.DischargeSetpointM),
        };

        private bool IsSetpointInUse(ParameterId setpoint, ParameterId schedule) =>
            IsEmpty(schedule) || !IsDefault(setpoint);

        private bool HasHeadLossCurve()
        {
            bool hasEnd = _settings.Has(Signal.End) || !IsEmpty(ParameterId.EndSource);
            return _settings.Flag(ParameterId.HeadlossLossM) || (hasEnd && _settings.Flag(ParameterId.HeadlossLearn));
        }

        private bool StopsWithoutSensor() =>
            (FallbackAction)_settings.Whole(ParameterId.FallbackAction) == FallbackAction.Stop;

        private bool MayRun(int pumps) => _settings.VariesSpeed
            && _settings.Whole(ParameterId.PumpCount) >= pumps
            && _settings.Whole(ParameterId.PumpMaxRunning) >= pumps;

        private bool IsThisStation(string id) => id.Length > 0 && id == _stationId;

        private bool IsEmpty(ParameterId id) => id switch
        {
            ParameterId.ConsensusNeighbours => _settings.Neighbours.Count == 0,
            ParameterId.EndSource => _settings.Text(id).Length == 0,
            _ => _settings.Schedule(id).IsEmpty,
        };

        private bool IsDefault(ParameterId id) => _ineffective.IsDefault(id);
    }
}
