using System.Globalization;
using EdgePump.Common;
using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Design;
using EdgePump.Rehearsal.Model;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Files;

/// <summary>
/// Writes a design as a scenario file for <c>edgepump simulate</c>: one day without faults, and its model.
/// </summary>
internal static class ScenarioWriter
{
    public const string FileName = "scenario.toml";

    // The steady plant has no waves to catch, so a day on it takes long steps and few samples.
    private const double SteadyStepS = 1;
    private const double SteadySamplePeriodS = 0.25;

    private const string Introduction = """
        A simulated day without faults. Run it with: edgepump simulate scenario.toml --out trace.csv
        Add --plant elastic for water hammer, which bursts need. docs/network-engineer/scenarios.md lists every key.
        """;

    /// <param name="folder">A folder that exists.</param>
    public static void Write(SiteDesign design, string folder)
    {
        Scenario scenario = design.Scenario;
        NetworkSpec network = scenario.Network!;
        WriteModel(network, Path.Combine(folder, SiteWriter.NetworkFileName));
        var file = new EditableTable
        {
            Comment = Introduction,
            ["version"] = ScenarioFile.Version,
            ["description"] = $"A day of {design.Name} without faults.",
            ["site"] = scenario.Site,
            ["seed"] = scenario.Seed,
            ["start"] = scenario.Start.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ssZ", CultureInfo.InvariantCulture),
            ["duration_s"] = (int)ModelDay.DurationS,
            ["run_in_s"] = scenario.RunInS,
            ["plant"] = PlantKind.Steady.Name(),
            ["step_s"] = SteadyStepS,
            ["network"] = NetworkTable(network),
            ["demand"] = new EditableTable
            {
                ["noise_pct"] = scenario.Demand.NoisePct,
                ["noise_time_s"] = scenario.Demand.NoiseTimeS,
            },
            ["link"] = new EditableTable
            {
                ["up_delay_ms"] = scenario.Link.UpDelayMs,
                ["down_delay_ms"] = scenario.Link.DownDelayMs,
                ["jitter_ms"] = scenario.Link.JitterMs,
                ["loss_pct"] = scenario.Link.LossPct,
            },
            ["settings"] = SettingsTable(scenario.Settings),
            ["plant_settings.steady"] = new EditableTable
            {
                Comment = "The steady plant has no waves, so the stations need fewer samples there.",
                ["sample.period_s"] = SteadySamplePeriodS,
            },
        };
        file.Append("station", scenario.Stations.Select(station => StationTable(station, design)));
        OutputFile.WriteText(Path.Combine(folder, FileName), writer => writer.Write(file.ToString()));
    }

    // The user's own file stays the same to the byte. The scenario says how the plant's demands differ from it.
    private static void WriteModel(NetworkSpec network, string path)
    {
        if (network.Path is { } source)
        {
            OutputFile.WriteBytes(path, InputFile.ReadBytes(source, InpFile.LimitBytes).Span);
        }
        else
        {
            InpFile.Write(network.Model, path);
        }
    }

    private static EditableTable NetworkTable(NetworkSpec network) => new()
    {
        ["file"] = SiteWriter.NetworkFileName,
        ["required_pressure_m"] = network.Model.Options.RequiredPressureM,
        ["wave_speed_m_s"] = network.WaveSpeedMs,
        ["smooth_schedule"] = network.HasSmoothSchedule,
        ["follow_clock"] = true,
        ["model_error_pct"] = network.ModelErrorPct,
    };

    private static EditableTable SettingsTable(SettingsLayer settings)
    {
        var table = new EditableTable();
        foreach ((string name, string text) in settings.ValuesFor(PlantKind.Steady))
        {
            table[name] = SettingsLayer.TomlValueOf(text);
        }

        return table;
    }

    private static EditableTable StationTable(StationSpec station, SiteDesign design)
    {
        var table = new EditableTable { Comment = design.Describe(station.Id), ["id"] = station.Id };
        var defaults = new StationSpec(station.Id);
        void AddIfSet(string key, Func<StationSpec, object?> valueOf)
        {
            if (valueOf(station) is { } value && !value.Equals(valueOf(defaults)))
            {
                table[key] = value;
            }
        }

        AddIfSet("pumps", each => each.Binding.Pumps.Count > 0 ? each.Binding.Pumps : null);
        AddIfSet("valve", each => each.Binding.Valve);
        AddIfSet("discharge_node", each => each.Binding.DischargeNode);
        AddIfSet("end_node", each => each.Binding.EndNode);
        AddIfSet("flow_link", each => each.Binding.FlowLink);
        AddIfSet("tank", each => each.Binding.Tank);
        AddIfSet("warm_start", each => each.StartsWarm);
        AddIfSet("warm_start_s", each => each.WarmStartS);
        AddIfSet("hand_pumps", each => each.HandPumps);
        AddIfSet("hand_speed_pct", each => each.HandSpeedPct);
        AddIfSet("hand_valve_pct", each => each.GivenValvePct);
        AddIfSet("speed_lag_s", each => each.SpeedLagS);
        AddIfSet("pilot_error_m", each => each.Pilot.ErrorM);
        AddIfSet("pilot_droop_m", each => each.Pilot.DroopM);
        AddIfSet("drive_meters", each => each.HasDriveMeters);
        AddIfSet("flow_noise_m3h", each => each.FlowNoiseM3h);
        table["settings"] = SettingsTable(station.Settings);
        return table;
    }
}
