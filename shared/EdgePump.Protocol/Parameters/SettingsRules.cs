namespace EdgePump.Protocol
{
    /// <summary>
    /// The rules that must hold between parameters, such as a lower limit below its upper one. Each broken rule refuses
    /// the change.
    /// </summary>
    internal sealed class SettingsRules
    {
        private readonly Settings _settings;
        private readonly SettingsChange _change;

        public SettingsRules(Settings settings, SettingsChange change)
        {
            _settings = settings;
            _change = change;
        }

        public void Check()
        {
            RequireBelow(ParameterId.DischargeMinM, ParameterId.DischargeMaxM);
            RequireBelow(ParameterId.DischargeMaxM, ParameterId.TripOverpressureM);
            RequireBelow(ParameterId.StagingStop2M3h, ParameterId.StagingStart2M3h);
            RequireBelow(ParameterId.StagingStop3M3h, ParameterId.StagingStart3M3h);
            RequireBelow(ParameterId.StagingStop4M3h, ParameterId.StagingStart4M3h);
            RequireBelow(ParameterId.ValveMinPct, ParameterId.ValveMaxPct);
            RequireBelow(ParameterId.ValvePilotMinM, ParameterId.ValvePilotMaxM);
            RequireBelow(ParameterId.LevelMinM, ParameterId.LevelStartM);
            RequireBelow(ParameterId.LevelStartM, ParameterId.LevelStopM);
            RequireBelow(ParameterId.LevelStopM, ParameterId.LevelMaxM);
            Require(_settings.Number(ParameterId.PumpMinSpeedPct) <= _settings.Number(ParameterId.PumpMaxSpeedPct),
                ParameterId.PumpMinSpeedPct, "must not be above pump.max_speed_pct");
            CheckPumpCurve();
            CheckChannelsDiffer();
            if (_settings.Flag(ParameterId.Commissioned))
            {
                CheckModeHasItsSensors();
            }
        }

        private void CheckPumpCurve()
        {
            double shutoffM = _settings.Number(ParameterId.PumpShutoffHeadM);
            double midM = _settings.Number(ParameterId.PumpMidHeadM);
            double ratedM = _settings.Number(ParameterId.PumpRatedHeadM);
            Require(
                shutoffM == 0 || (ratedM > 0 && ratedM < shutoffM && midM > (shutoffM + ratedM) / 2),
                ParameterId.PumpShutoffHeadM,
                "needs a lower pump.rated_head_m, and pump.mid_head_m above the mean of the two");
        }

        private void CheckChannelsDiffer()
        {
            for (int signal = 1; signal < Signals.Count; signal++)
            {
                ParameterId id = Signals.Id((Signal)signal, SignalSetting.Channel);
                for (int earlier = 0; earlier < signal; earlier++)
                {
                    ParameterId other = Signals.Id((Signal)earlier, SignalSetting.Channel);
                    if (_settings.Flag(id) && _settings.Whole(id) == _settings.Whole(other))
                    {
                        _change.Refuse(NameOf(id), "is the same input as " + NameOf(other));
                    }
                }
            }
        }

        private void CheckModeHasItsSensors()
        {
            ControlMode mode = _settings.Mode;
            Require(mode is ControlMode.Valve or ControlMode.Sensor || _settings.Flag(ParameterId.PumpCount),
                ParameterId.ControlMode, "needs a pump: set pump.count");
            Require(mode != ControlMode.Valve || _settings.Flag(ParameterId.ValveInstalled),
                ParameterId.ControlMode, "needs valve.installed");
            Require(
                mode != ControlMode.Level
                    || _settings.Has(Signal.Level)
                    || _settings.Text(ParameterId.LevelSource).Length > 0,
                ParameterId.ControlMode,
                "needs level.channel or level.source");
            Require(
                !_settings.Flag(ParameterId.SleepEnabled) || _settings.Has(Signal.Flow),
                ParameterId.SleepEnabled,
                "needs flow.channel");

            if (!_settings.HoldsPressure)
            {
                return;
            }

            ControlMode loop = _settings.PressureMode;
            bool hasEnd = _settings.Has(Signal.End) || _settings.Text(ParameterId.EndSource).Length > 0;
            Require(_settings.Has(Signal.Discharge), ParameterId.ControlMode, "needs discharge.channel");
            Require(hasEnd || loop is not (ControlMode.Parallel or ControlMode.Cascade), ParameterId.ControlMode,
                "needs end.channel or end.source");
            Require(
                loop != ControlMode.Estimated || _settings.Has(Signal.Flow),
                ParameterId.ControlMode,
                "needs flow.channel");

            // A sensor that saturates below the trip would hide an overpressure.
            double topM =
                _settings.Number(ParameterId.DischargeRangeM) + _settings.Number(ParameterId.DischargeElevationM);
            Require(_settings.Number(ParameterId.TripOverpressureM) <= topM, ParameterId.TripOverpressureM,
                "must be within discharge.range_m");
        }

        private void RequireBelow(ParameterId lower, ParameterId upper)
        {
            if (_settings.Number(lower) >= _settings.Number(upper))
            {
                _change.Refuse(
                    NameOf(lower),
                    "must be below " + NameOf(upper) + ", " + NumberText.Format(_settings.Number(upper)));
            }
        }

        private void Require(bool holds, ParameterId id, string reason)
        {
            if (!holds)
            {
                _change.Refuse(NameOf(id), reason);
            }
        }

        private static string NameOf(ParameterId id) => ParameterTable.Describe(id)!.Name;
    }
}
