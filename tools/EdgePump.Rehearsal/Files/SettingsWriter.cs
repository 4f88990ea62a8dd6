using System.Text.Json;
using System.Text.Json.Nodes;
using EdgePump.Common;
using EdgePump.Protocol;
using EdgePump.Rehearsal.Design;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Rehearsal.Files;

/// <summary>
/// Writes the files that <c>edgepump station set --file</c> takes. Each station gets one with all that the design sets,
/// and a station that holds a pressure gets another with its gains alone. The first assumes the design's wiring and
/// transducers, and the second does not. Neither commissions a station.
/// </summary>
internal static class SettingsWriter
{
    public const string SettingsFolder = "settings";
    public const string GainsFolder = "gains";

    // The format that is written here. The tool goes on reading it when it learns a newer one.
    private const int Version = 1;

    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, NewLine = "\n" };

    public static void Write(SiteDesign design, string folder)
    {
        Scenario scenario = design.Scenario;
        foreach (StationSpec station in scenario.Stations)
        {
            Settings settings = scenario.SettingsOf(station);
            IEnumerable<string> designed = scenario.Settings.ValuesFor(scenario.Plant).Keys
                .Union(station.Settings.ValuesFor(scenario.Plant).Keys)
                .Order(StringComparer.Ordinal);
            WriteFile(Path.Combine(folder, SettingsFolder), scenario.Site, station.Id, settings, designed);
            if (settings.HoldsPressure)
            {
                WriteFile(Path.Combine(folder, GainsFolder), scenario.Site, station.Id, settings, GainsOf(settings));
            }
        }
    }

    // A gain is in percent of the span, so it means nothing without it.
    private static string[] GainsOf(Settings settings) => settings.HoldsEnd
        ? ["control.span_m", "discharge.kp", "discharge.ti_s", "end.kp", "end.ti_s"]
        : ["control.span_m", "discharge.kp", "discharge.ti_s"];

    private static void WriteFile(string folder, string site, string id, Settings settings, IEnumerable<string> names)
    {
        var document = new JsonObject
        {
            ["version"] = Version,
            ["site"] = site,
            ["station"] = id,
            ["note"] = "Derived from a model and tried only in simulation. Check each value on site.",
            ["values"] = new JsonObject(names.Select(name => KeyValuePair.Create(name, ValueOf(name, settings)))),
        };
        string text = document.ToJsonString(Indented);
        OutputFile.WriteText(Path.Combine(folder, $"{id}.json"), writer => writer.WriteLine(text));
    }

    private static JsonNode? ValueOf(string name, Settings settings)
    {
        Parameter parameter = ParameterTable.Find(name)!;
        string text = settings.Format(parameter);
        return parameter.Kind is ParameterKind.Text or ParameterKind.Choice ? text : JsonNode.Parse(text);
    }
}
