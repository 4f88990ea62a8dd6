using EdgePump.Simulation;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Benchmarks.Simulation.Campaign;

/// <summary>A random plant and its commissioned station, written as a scenario in which nothing happens.</summary>
internal sealed class RandomScenario
{
    private readonly int _seed;
    private readonly SeededRandom _random;
    private readonly ReservoirDesign _reservoir;

    public RandomScenario(int seed)
    {
        _seed = seed;
        _random = new SeededRandom(seed, "scenario");
        Design = new PlantDesign(seed);
        _reservoir = ReservoirDesign.Draw(Design, _random);
        Network = Design.Plant == PlantKind.Lumped ? null : new RandomNetwork(Design, _reservoir, _random);
        Toml = Write();
    }

    public PlantDesign Design { get; }

    public RandomNetwork? Network { get; }

    public EditableTable Toml { get; }

    private EditableTable Write()
    {
        double periodS = Design.Plant == PlantKind.Lumped && _random.Chance(0.08) ? 0.05 : 0.25;
        bool startsWarm = Design.IsValve || (!Design.IsLevel && _random.Chance(0.65));
        var scenario = new EditableTable
        {
            ["version"] = 1,
            ["description"] = "",
            ["plant"] = Design.Plant.Name(),
            ["seed"] = _seed,
            ["duration_s"] = PlantDesign.DurationS,
            ["run_in_s"] = startsWarm ? _random.Integer(300, 600) : 600,
            ["step_s"] = Design.Plant == PlantKind.Elastic ? 0.1 : periodS,
            [Network is null ? "lumped" : "network"] = Network is null ? Lumped() : new() { ["inp"] = Network.Text() },
            ["demand"] = Demand(),
            ["link"] = Link(),
        };
        var commissioning = new Commissioning(Design, _seed, periodS);
        scenario.Append("station", MainStation(commissioning.MainSettings(), startsWarm));
        if (Design.Sensors.IsRemote)
        {
            EditableTable remote = Station(Commissioning.RemoteId);
            remote["settings"] = commissioning.RemoteSettings();
            scenario.Append("station", remote);
        }

        return scenario;
    }

    private EditableTable Lumped()
    {
        var lumped = new EditableTable
        {
            ["pump_a"] = Design.Pump.A,
            ["pump_b"] = Design.Pump.B,
            ["pump_c"] = Design.Pump.ShutOffM,
            ["source_m"] = Design.SourceM,
            ["resistance"] = Design.FrictionM / Math.Pow(Design.PeakM3h / 3600, Design.Exponent),
            ["exponent"] = Design.Exponent,
            ["fall_m"] = Design.FallM,
        };
        if (Design.IsLevel)
        {
            lumped["model"] = "reservoir";
            lumped["area_m2"] = _reservoir.AreaM2;
            lumped["start_level_m"] = _reservoir.StartLevelM;
            lumped["overflow_m"] = ReservoirDesign.OverflowM;
            return lumped;
        }

        lumped["dead_time_s"] = Design.DeadTimeS;
        lumped["lag_s"] = Design.LagS;
        lumped["vessel_m3_per_m"] = Design.VesselM3PerM;
        if (Design.IsValve)
        {
            lumped["valve_diameter_mm"] = ValveSizing.DiameterMm(Design);
        }

        return lumped;
    }

    private EditableTable Demand() => new()
    {
        ["flow_m3h"] = Design.PeakM3h,
        ["pattern"] = Design.Pattern.Select(share => Math.Round(share, 4)).ToList(),
        ["pattern_step_s"] = PlantDesign.PatternStepS,
        ["noise_pct"] = _random.Pick(0, 1, 2, 4),
        ["noise_time_s"] = _random.Integer(60, 300),
    };

    private EditableTable Link() => new()
    {
        ["delay_ms"] = _random.Integer(5, 150),
        ["jitter_ms"] = _random.Integer(0, 100),
        ["loss_pct"] = _random.Pick(0, 0, 1, 3),
    };

    private EditableTable Station(string id)
    {
        var station = new EditableTable { ["id"] = id };
        station["noise_m"] = Math.Round(_random.LogUniform(0.01, Design.IsLevel ? 0.03 : 0.15), 3);
        if (Network is not null)
        {
            station[Design.IsLevel ? "tank" : "end_node"] = Design.IsLevel ? "tank" : "end";
        }

        return station;
    }

    private EditableTable MainStation(EditableTable settings, bool startsWarm)
    {
        double flowM3h = Design.Pattern[0] * Design.PeakM3h;
        int running = Commissioning.PumpsAt(Design, flowM3h);
        double speedPct = Design.Pump.SpeedPct(Design.HeldDischargeM(flowM3h) - Design.SourceM, flowM3h / running);
        EditableTable station = Station("main");

        // More noise than this takes the current of an idle meter under 3.6 mA, which a sound one never reaches.
        station["flow_noise_m3h"] = Math.Round(Design.Pump.RatedM3h * _random.LogUniform(0.001, 0.006), 2);
        station["speed_lag_s"] = Design.SpeedLagS;
        station["speed_feedback"] = _random.Chance(0.6);
        station["warm_start"] = startsWarm;
        station["hand_pumps"] = running;
        station["hand_speed_pct"] = Design.IsValve ? 100 : Math.Round(speedPct, 1);
        if (Design.IsValve)
        {
            station["hand_valve_pct"] = ValveSizing.OpeningPct(Design, flowM3h);
        }

        if (Network is not null)
        {
            station["pumps"] = Enumerable.Range(1, Design.Pumps).Select(pump => $"P{pump}").ToList();
        }

        if (Network is not null && Design.IsValve)
        {
            station["valve"] = "control";
        }

        station["settings"] = settings;
        return station;
    }
}
