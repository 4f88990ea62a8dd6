using System.Globalization;
using EdgePump.Common;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Faults;

/// <summary>Writes a scenario file again with one more fault, so that it runs by itself from another folder.</summary>
internal static class ScenarioCopy
{
    /// <param name="scenario">Read from TOML. Its plant, seed and overriding settings replace the file's.</param>
    /// <param name="folder">Where the copy will lie.</param>
    public static string WithFault(Scenario scenario, Fault fault, string folder)
    {
        TomlTable file = TomlFile.Parse(scenario.Toml, scenario.Name, ScenarioFile.Version, TomlTable.CopyOf);
        file["description"] = $"{scenario.Description} Added fault: {fault}.".TrimStart();
        file["plant"] = scenario.Plant.ToString().ToLowerInvariant();
        file["seed"] = scenario.Seed;
        if (scenario.Network?.Path is { } networkPath)
        {
            string relativePath = Path.GetRelativePath(folder, networkPath);
            file.Table("network")["file"] = relativePath.Replace(Path.DirectorySeparatorChar, '/');
        }

        FlattenSettings(file);
        foreach ((TomlTable table, StationSpec station) in file.Tables("station").Zip(scenario.Stations))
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

    private static void FlattenSettings(TomlTable owner)
    {
        if (owner.ContainsKey("settings"))
        {
            owner["settings"] = owner.Table("settings").Flattened();
        }

        TomlTable byPlant = PlantSettingsOf(owner);
        foreach (string plant in byPlant.Keys.ToList())
        {
            byPlant[plant] = byPlant.Table(plant).Flattened();
        }
    }

    private static TomlTable PlantSettingsOf(TomlTable owner) =>
        owner.ContainsKey("plant_settings") ? owner.Table("plant_settings") : [];

    // Only a station's own settings for a plant rank above its settings, so the name is taken out of those.
    private static void Override(TomlTable station, Dictionary<string, string> values)
    {
        foreach ((string name, string text) in values)
        {
            station.Table("settings")[name] = ValueOf(text);
            foreach (TomlTable ofPlant in PlantSettingsOf(station).Values.Cast<TomlTable>())
            {
                ofPlant.Remove(name);
            }
        }
    }

    // Text is read as any kind of setting. It loses its quotes only where it would be read back the same.
    private static object ValueOf(string text)
    {
        if (text is "true" or "false")
        {
            return text == "true";
        }

        bool isNumber = double.TryParse(text, CultureInfo.InvariantCulture, out double number)
            && double.IsFinite(number);
        return isNumber && SettingsLayer.TextOf(number) == text ? TomlTable.Exact(text) : text;
    }
}
