using System.Collections.Immutable;
using EdgePump.Common;
using EdgePump.Control;
using EdgePump.Hydraulics;
using EdgePump.Protocol;
using EdgePump.Simulation.Messaging;

namespace EdgePump.Simulation.Scenarios;

/// <summary>Reads a scenario's <c>[[station]]</c> tables and its tables of settings.</summary>
internal static class StationReader
{
    public static ImmutableList<StationSpec> ReadAll(TomlSection root, LinkQuality link, NetworkIdReader ids)
    {
        IReadOnlyList<TomlSection> tables = root.Tables("station");
        if (tables.Count is 0 or > ScenarioFile.MaxStations)
        {
            throw root.Error(
                "station",
                $"must be given 1 to {ScenarioFile.MaxStations} times, each as a [[station]] table.");
        }

        HashSet<string> seenIds = [];
        List<StationSpec> stations = [];
        foreach (TomlSection table in tables)
        {
            StationSpec station = Read(table, link, ids);
            if (!seenIds.Add(station.Id))
            {
                throw table.Error("id", $"is '{station.Id}' for two stations.");
            }

            stations.Add(station);
        }

        return [.. stations];
    }

    /// <summary>Reads the <c>settings</c> and <c>plant_settings.KIND</c> tables under the root or a station.</summary>
    public static SettingsLayer ReadSettings(TomlSection owner)
    {
        SettingsLayer layer = Add(new SettingsLayer(), owner.Table("settings"), null);
        TomlSection byPlant = owner.Table("plant_settings");
        foreach (PlantKind plant in Enum.GetValues<PlantKind>())
        {
            layer = Add(layer, byPlant.Table(plant.Name()), plant);
        }

        return layer;
    }

    private static SettingsLayer Add(SettingsLayer layer, TomlSection table, PlantKind? plant)
    {
        foreach ((string name, TomlValue value) in table.Flatten())
        {
            string text = value.IsNumber ? SettingsLayer.TextOf(value.AsNumber()) : value.ToString();
            if (SettingsLayer.Objection(name, text) is { } objection)
            {
                throw value.Error(objection);
            }

            layer = layer.With(name, text, plant);
        }

        return layer;
    }

    private static StationSpec Read(TomlSection table, LinkQuality link, NetworkIdReader ids)
    {
        string id = table.Text("id");
        if (!Topics.IsValidId(id))
        {
            throw table.Error("id", Topics.IdRule + ".");
        }

        var defaults = new StationSpec(id);
        return defaults with
        {
            Settings = ReadSettings(table),
            Binding = ReadBinding(table, ids),
            Link = table.OptionalTable("link") is { } own ? ScenarioFile.ReadLink(own, link) : null,
            Selector = table.Choice<Selector>("selector", defaults.Selector),
            StartsWarm = table.Flag("warm_start", defaults.StartsWarm),
            WarmStartS = table.Number("warm_start_s", defaults.WarmStartS, 1, 3600),
            HandPumps = table.WholeNumber("hand_pumps", defaults.HandPumps, 0, 4),
            HandSpeedPct = table.Number("hand_speed_pct", defaults.HandSpeedPct, 0, 100),
            GivenValvePct = table.OptionalNumber("hand_valve_pct", 0, 100),
            Pilot = ReadPilot(table, defaults.Pilot),
            SpeedLagS = table.Number("speed_lag_s", defaults.SpeedLagS, 0, 600),
            HasSpeedFeedback = table.Flag("speed_feedback", defaults.HasSpeedFeedback),
            HasDriveMeters = table.Flag("drive_meters", defaults.HasDriveMeters),
            StopsOnStall = table.Flag("stop_on_stall", defaults.StopsOnStall),
            ValveStrokeS = table.Number("valve_stroke_s", defaults.ValveStrokeS, 0.1, 3600),
            EfficiencyPct = table.Number("efficiency_pct", defaults.EfficiencyPct, 1, 100),
            NoiseM = table.Number("noise_m", defaults.NoiseM, 0, 100),
            FlowNoiseM3h = table.Number("flow_noise_m3h", defaults.FlowNoiseM3h, 0, 1e4),
            FilterS = table.Number("filter_s", defaults.FilterS, 0, 600),
            DriftPpm = table.OptionalNumber("drift_ppm", -1000, 1000),
            HasBatteryClock = table.Flag("battery_clock", defaults.HasBatteryClock),
            AllowsRemoteProtection = table.Flag("remote_protection", defaults.AllowsRemoteProtection),
        };
    }

    private static PilotSpec ReadPilot(TomlSection table, PilotSpec defaults) => new()
    {
        ErrorM = table.Number("pilot_error_m", defaults.ErrorM, -50, 50),
        DroopM = table.Number("pilot_droop_m", defaults.DroopM, 0, 10),
        LagS = table.Number("pilot_lag_s", defaults.LagS, 0.5, 600),
        Failure = table.Choice<PilotFailure>("pilot_failure", defaults.Failure),
    };

    private static NetworkBinding ReadBinding(TomlSection table, NetworkIdReader ids)
    {
        var binding = new NetworkBinding
        {
            Pumps = [.. table.List("pumps").Select(ids.Link<Pump>)],
            Source = ids.Node<Reservoir>(table, "source"),
            SourceHeadM = table.Positive("source_head_m", new NetworkBinding().SourceHeadM, 1000),
            Valve = ids.Link<Valve>(table, "valve"),
            DischargeNode = ids.Node<Node>(table, "discharge_node"),
            EndNode = ids.Node<Node>(table, "end_node"),
            FlowLink = ids.Link<Link>(table, "flow_link"),
            Tank = ids.Node<Tank>(table, "tank"),
        };
        return binding is { Pumps.Count: > 0, Source: not null }
            ? throw table.Error("source", "cannot be given together with 'pumps'.")
            : binding;
    }
}
