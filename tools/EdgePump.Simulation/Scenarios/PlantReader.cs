using EdgePump.Common;
using EdgePump.Hydraulics;

namespace EdgePump.Simulation.Scenarios;

/// <summary>
/// Reads a scenario's <c>[network]</c>, <c>[lumped]</c> and <c>[demand]</c> tables. Each number is read with its key,
/// its default, and the least and greatest value allowed.
/// </summary>
internal static class PlantReader
{
    private const double DefaultRequiredPressureM = 10;

    public static NetworkSpec ReadNetwork(TomlSection table)
    {
        NetworkSpec defaults = ReadModel(table);

        // Demands are made pressure-driven by default, because fixed ones have no solution with every pump stopped.
        HydraulicOptions options = defaults.Model.Options;
        double defaultRequiredM = options.PressureDriven ? options.RequiredPressureM : DefaultRequiredPressureM;
        options.RequiredPressureM = table.Number("required_pressure_m", defaultRequiredM, 0, 1000);
        options.PressureDriven = options.RequiredPressureM > options.MinimumPressureM;
        if (table.OptionalNumber("darcy_factor", 0.001, 1) is { } darcyFactor)
        {
            options.HeadLoss = HeadLossFormula.FixedDarcyFactor;
            foreach (Pipe pipe in defaults.Model.Pipes)
            {
                pipe.Roughness = darcyFactor;
            }
        }

        return defaults with
        {
            FollowsSchedule = table.Flag("follow_schedule", defaults.FollowsSchedule),
            HasSmoothSchedule = table.Flag("smooth_schedule", defaults.HasSmoothSchedule),
            FollowsClock = table.Flag("follow_clock", defaults.FollowsClock),
            ModelErrorPct = table.Number("model_error_pct", defaults.ModelErrorPct, 0, NetworkSpec.MaxModelErrorPct),
            WaveSpeedMs = table.Number("wave_speed_m_s", defaults.WaveSpeedMs, 50, 2000),
            HasOrificeDemands = table.Flag("orifice_demands", defaults.HasOrificeDemands),
        };
    }

    public static LumpedSpec ReadLumped(TomlSection table)
    {
        var defaults = new LumpedSpec();
        return new LumpedSpec
        {
            Model = table.Choice<LumpedModel>("model", defaults.Model),
            PumpA = table.Number("pump_a", defaults.PumpA, -1e9, -0.001),
            PumpB = table.Number("pump_b", defaults.PumpB, -1e6, 1e6),
            PumpC = table.Positive("pump_c", defaults.PumpC, 1000),
            JoinS = table.Number("join_s", defaults.JoinS, 0, 600),
            SourceM = table.Number("source_m", defaults.SourceM, -10, 1000),
            ValveDiameterMm = table.Number("valve_diameter_mm", defaults.ValveDiameterMm, 10, 5000),
            Resistance = table.Number("resistance", defaults.Resistance, 0, 1e9),
            Exponent = table.Number("exponent", defaults.Exponent, 1, 4),
            FallM = table.Number("fall_m", defaults.FallM, -1000, 1000),
            DeadTimeS = table.Number("dead_time_s", defaults.DeadTimeS, 0, 3600),
            LagS = table.Number("lag_s", defaults.LagS, 0, 86_400),
            Gain = table.Positive("gain", defaults.Gain, 100),
            VesselM3PerM = table.Number("vessel_m3_per_m", defaults.VesselM3PerM, 0, 1e4),
            AreaM2 = table.Number("area_m2", defaults.AreaM2, 0.01, 1e7),
            StartLevelM = table.Number("start_level_m", defaults.StartLevelM, 0, 1000),
            OverflowM = table.Positive("overflow_m", defaults.OverflowM, 1000),
        };
    }

    public static DemandSpec ReadDemand(TomlSection table)
    {
        var defaults = new DemandSpec();
        return new DemandSpec
        {
            FlowM3h = table.Number("flow_m3h", defaults.FlowM3h, 0, 1e6),
            Pattern = table.Numbers("pattern", 0, 1000) is { Count: > 0 } pattern ? pattern : defaults.Pattern,
            PatternStepS = table.Number("pattern_step_s", defaults.PatternStepS, 1, ScenarioFile.LongestS),
            NoisePct = table.Number("noise_pct", defaults.NoisePct, 0, 100),
            NoiseTimeS = table.Number("noise_time_s", defaults.NoiseTimeS, 1, 86_400),
        };
    }

    /// <summary>Reads the EPANET model, from the text in <c>inp</c> or from the path in <c>file</c>.</summary>
    private static NetworkSpec ReadModel(TomlSection table)
    {
        if (table.OptionalText("inp") is { } text)
        {
            return table.Has("file")
                ? throw table.Error("inp", "cannot be given together with 'file'.")
                : new NetworkSpec(InpFile.Parse(text, $"{table.Path}, 'network.inp'"));
        }

        string path = table.FilePath("file");
        return File.Exists(path)
            ? new NetworkSpec(InpFile.Read(path)) { Path = path }
            : throw table.Error("file", $"names {path}, which does not exist.");
    }
}
