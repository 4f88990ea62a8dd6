using EdgePump.Protocol;
using EdgePump.Simulation;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Benchmarks.Simulation.Campaign;

/// <summary>
/// Chooses the settings of a campaign run's station, as a technician would for its plant. The pump curve and the
/// head-loss curve that it is given are up to 15 % off the true ones.
/// </summary>
internal sealed class Commissioning(PlantDesign design, int seed, double samplePeriodS)
{
    public const string RemoteId = "far";

    private const double LargestCurveError = 0.15;

    private readonly SeededRandom _random = new(seed, "commissioning");
    private readonly EditableTable _settings = [];

    public static string NameOf(ControlMode mode) => mode.ToString().ToLowerInvariant();

    public static int PumpsAt(PlantDesign design, double flowM3h) =>
        Math.Clamp((int)Math.Ceiling(flowM3h / (0.85 * design.Pump.RatedM3h)), 1, design.DutyPumps);

    public EditableTable MainSettings()
    {
        _settings["control.mode"] = NameOf(design.Mode);
        _settings["discharge.max_m"] = design.MaxDischargeM;
        _settings["trip.overpressure_m"] = design.TripM;
        SetScan(_settings);
        SetSensors();
        SetPumps();
        if (design.IsLevel)
        {
            _settings["level.step_m"] = 0.3;
            return _settings;
        }

        SetSetpoints();
        SetGains();
        SetHeadLoss();
        if (design.IsValve)
        {
            SetValve();
        }
        else
        {
            SetSpeeds();
        }

        return _settings;
    }

    public EditableTable RemoteSettings()
    {
        var settings = new EditableTable { ["control.mode"] = "sensor", ["discharge.channel"] = 0 };
        settings[design.IsLevel ? "level.channel" : "end.channel"] = 1;
        SetScan(settings);
        return settings;
    }

    // A fifth of the errors are as large as is allowed.
    private double CurveError() =>
        Math.Clamp(_random.Uniform(-1.25, 1.25) * LargestCurveError, -LargestCurveError, LargestCurveError);

    private void SetScan(EditableTable settings)
    {
        settings["sample.period_s"] = samplePeriodS;
        settings["control.average_samples"] = Math.Min((int)Math.Round(1 / samplePeriodS), 10);
        settings["clock.period_s"] = 20;
    }

    private void SetSensors()
    {
        SensorSet sensors = design.Sensors;
        double rangeM = design.TripM < 90 ? 100 : 160;
        _settings["discharge.channel"] = sensors.HasDischarge ? 1 : 0;
        _settings["discharge.range_m"] = rangeM;
        string far = design.IsLevel ? "level" : "end";
        if (sensors.IsRemote)
        {
            _settings[$"{far}.source"] = RemoteId;
        }
        else if (sensors.HasEnd || sensors.HasLevel)
        {
            _settings[$"{far}.channel"] = 2;
        }

        if (sensors.HasFlow)
        {
            _settings["flow.channel"] = 3;
            _settings["flow.range_m3h"] = Math.Round(1.7 * Math.Max(design.Pumps, 1) * design.Pump.RatedM3h);
        }

        if (sensors.HasSuction)
        {
            _settings["suction.channel"] = 4;
            _settings["suction.range_m"] = 40;
        }

        if (sensors.HasBackup)
        {
            _settings["backup.channel"] = 5;
            _settings["backup.range_m"] = rangeM;
            _settings["backup.for"] = sensors.HasEnd && !sensors.IsRemote && _random.Chance(0.3) ? "end" : "discharge";
        }
    }

    private void SetPumps()
    {
        _settings["pump.count"] = design.Pumps;
        if (design.Pumps == 0)
        {
            return;
        }

        _settings["pump.suction_m"] = design.SourceM;
        _settings["drive.lag_s"] = design.SpeedLagS;
        if (design.IsValve)
        {
            _settings["pump.max_running"] = 1;
        }

        if (!design.Sensors.LacksPumpCurve)
        {
            SetPumpCurve(design.Pump);
        }
    }

    private void SetPumpCurve(PumpDesign pump)
    {
        double shutOffError = CurveError();
        double shapeError = _random.Uniform(-0.08, 0.08);
        double ratedError = Math.Clamp(shutOffError + shapeError, -LargestCurveError, LargestCurveError);
        PumpDesign commissioned = pump with
        {
            ShutOffM = pump.ShutOffM * (1 + shutOffError),
            RatedM = pump.RatedM * (1 + ratedError),
            MidDrop = pump.MidDrop * (1 + CurveError()),
        };
        _settings["pump.shutoff_head_m"] = commissioned.ShutOffM;
        _settings["pump.mid_head_m"] = commissioned.MidM;
        _settings["pump.rated_head_m"] = commissioned.RatedM;
        _settings["pump.rated_flow_m3h"] = commissioned.RatedM3h;
    }

    private void SetSetpoints()
    {
        double dischargeM = Math.Round(design.PeakDischargeM);
        _settings["discharge.setpoint_m"] = dischargeM;
        _settings["discharge.min_m"] = design.NeededDischargeM(0) - 6;
        _settings["end.setpoint_m"] = design.EndM;
        if (design.Loop == ControlMode.Program)
        {
            _settings["program.schedule"] = Schedule(dischargeM);
        }
        else if (design.HoldsEnd && _random.Chance(0.15))
        {
            _settings["end.schedule"] = Schedule(design.EndM);
        }
    }

    // The run starts at midnight.
    private string Schedule(double usual) => $"00:{_random.Integer(10, 50)}={usual + _random.Integer(-4, 2)} "
        + $"01:{_random.Integer(0, 20):00}={usual + _random.Integer(-4, 2)} 12:00={usual}";

    private void SetGains()
    {
        // A span near the shut-off head gives every size of pump about the same loop gain.
        _settings["control.span_m"] = design.IsValve ? 80 : Math.Round(design.Pump.ShutOffM);
        double valveLossM = design.UpstreamM - design.NeededDischargeM(0);
        double innerKp = design.IsValve ? 2 / valveLossM : _random.Uniform(0.35, 0.55);
        double innerTiS = design.IsValve ? 3 : Math.Max(design.SpeedLagS, 3) + design.VesselLagS;
        _settings["discharge.kp"] = Math.Round(innerKp, 3);
        _settings["discharge.ti_s"] = Math.Round(innerTiS, 1);

        // The SIMC rule, with the inner loop and the outer one's period counted as dead time.
        double deadTimeS = design.DeadTimeS + 5 + (2 * innerTiS);
        double lagS = Math.Max(design.LagS, 15);
        double endKp = Math.Min(0.4 * lagS / deadTimeS, 0.75);
        if (design.Plant == PlantKind.Elastic)
        {
            endKp *= 0.6;
        }

        if (design.Loop == ControlMode.Parallel)
        {
            endKp *= design.IsValve ? 4 / valveLossM : 0.6;
        }

        _settings["end.kp"] = Math.Round(endKp, 3);
        _settings["end.ti_s"] = lagS;
    }

    private void SetHeadLoss()
    {
        bool hasCurve = design.Sensors.HasFlow && (design.Loop == ControlMode.Estimated || _random.Chance(0.8));
        if (!hasCurve)
        {
            return;
        }

        _settings["headloss.static_m"] = Math.Round(design.RiseM * (1 + CurveError()), 2);
        _settings["headloss.loss_m"] = design.FrictionM * (1 + CurveError());
        _settings["headloss.flow_m3h"] = design.PeakM3h;
        _settings["headloss.exponent"] = design.Exponent * (1 + CurveError());
        _settings["headloss.feedforward"] = design.Loop == ControlMode.Cascade && _random.Chance(0.6);
    }

    private void SetValve()
    {
        double lowPct = ValveSizing.OpeningPct(design, 0.6 * design.PeakM3h);
        _settings["valve.installed"] = true;
        _settings["valve.loop"] = design.Loop == ControlMode.Valve ? "schedule" : NameOf(design.Loop);
        _settings["valve.start_pct"] = lowPct;
        _settings["fallback.output_pct"] = ValveSizing.PeakOpeningPct;
        if (design.Loop == ControlMode.Valve)
        {
            _settings["valve.schedule"] = "00:40=46 12:00=60";
        }
    }

    private void SetSpeeds()
    {
        PumpDesign pump = design.Pump;
        double lowestHeadM = design.NeededDischargeM(0) - 6 - design.SourceM;
        _settings["pump.min_speed_pct"] = Math.Floor(pump.SpeedPct(lowestHeadM, 0) * _random.Uniform(0.85, 1));

        // The fixed speed supplies most of the peak, and cannot reach the trip pressure even with no flow.
        double supplyingPct = pump.SpeedPct(design.PeakDischargeM - design.SourceM, 0.6 * pump.RatedM3h);
        double safePct = pump.SpeedPct(design.MaxDischargeM + 4 - design.SourceM, 0);
        _settings["fallback.output_pct"] = Math.Floor(Math.Min(supplyingPct, safePct));

        double startM3h = pump.RatedM3h * _random.Uniform(0.85, 0.95);
        for (int running = 2; running <= 4; running++)
        {
            _settings[$"staging.start{running}_m3h"] = Math.Round((running - 1) * startM3h);
            _settings[$"staging.stop{running}_m3h"] = Math.Round((running - 1) * startM3h * 0.75);
        }

        double stopHeadM = design.HeldDischargeM(0.7 * pump.RatedM3h) - design.SourceM;
        _settings["staging.stop_speed_pct"] = Math.Round(pump.SpeedPct(stopHeadM, 0.35 * pump.RatedM3h), 1);
        _settings["staging.trim"] = design.Plant == PlantKind.Lumped ? "common" : _random.Pick("common", "individual");
        if (design.Sleeps)
        {
            _settings["sleep.enabled"] = true;
            _settings["sleep.flow_m3h"] = Math.Round(0.05 * pump.RatedM3h, 1);
            _settings["pump.starts_per_hour"] = 7;
        }
    }
}
