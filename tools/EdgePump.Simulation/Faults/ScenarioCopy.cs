using EdgePump.Common;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Faults;

/// <summary>
/// Rewrites a scenario file with one more fault, and with the command line's overrides built in, so that the copy runs
/// by itself from another folder.
/// </summary>
internal static class ScenarioCopy
{
    /// <summary>The text of the copy.</summary>
    /// <param name="scenario">Read from TOML. Its plant, seed and overriding settings replace the file's.</param>
    /// <param name="folder">Where the copy will lie.</param>
    public static string WithFault(Scenario scenario, SingleFault fault, string folder)
    {
        EditableTable file = TomlFile.Parse(scenario.Toml, scenario.Name, ScenarioFile.Version, EditableTable.CopyOf);
        file["description"] = $"{scenario.Description} Added fault: {fault}.".TrimStart();
        file["plant"] = scenario.Plant.Name();
        file["seed"] = scenario.Seed;
        if (scenario.Network?.Path is { } networkPath)
        {
            string relativePath = Path.GetRelativePath(folder, networkPath);
            file.Table("network")["file"] = relativePath.Replace(Path.DirectorySeparatorChar, '/');
        }

        FlattenSettings(file);
        foreach ((EditableTable table, StationSpec station) in file.Tables("station").Zip(scenario.Stations))
        {
            FlattenSettings(table);
            Override(table, OverridesOf(scenario, station));
        }

        file.Append("event", fault.Events);
        return file.ToString();
    }

    private static Dictionary<string, string> OverridesOf(Scenario scenario, StationSpec station)
    {
        Dictionary<string, string> values = [];
        scenario.Overrides.CopyTo(values, scenario.Plant);
        station.Overrides.CopyTo(values, scenario.Plant);
        return values;
    }

    /// <summary>
    /// Puts each setting under its dotted name, so that an override replaces it however it was written.
    /// </summary>
    private static void FlattenSettings(EditableTable owner)
    {
        if (owner.ContainsKey("settings"))
        {
            owner["settings"] = owner.Table("settings").Flattened();
        }

        EditableTable byPlant = PlantSettingsOf(owner);
        foreach (string plant in byPlant.Keys.ToList())
        {
            byPlant[plant] = byPlant.Table(plant).Flattened();
        }
    }

    private static EditableTable PlantSettingsOf(EditableTable owner) =>
        owner.ContainsKey("plant_settings") ? owner.Table("plant_settings") : [];

    // A station's plant_settings rank above its settings, so an overridden name must be removed from them.
    private static void Override(EditableTable station, Dictionary<string, string> values)
    {
        foreach ((string name, string text) in values)
        {
            station.Table("settings")[name] = SettingsLayer.TomlValueOf(text);
            foreach (EditableTable ofPlant in PlantSettingsOf(station).Values.Cast<EditableTable>())
            {
                ofPlant.Remove(name);
            }
        }
    }
}
