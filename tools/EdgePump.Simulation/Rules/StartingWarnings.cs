using EdgePump.Protocol;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Simulation.Rules;

/// <summary>The warnings that a scenario's stations would give for the settings that they start with.</summary>
public static class StartingWarnings
{
    private static readonly Dictionary<string, string> ScheduleOfSetpoint = new()
    {
        ["discharge.setpoint_m"] = "program.schedule",
        ["end.setpoint_m"] = "end.schedule",
    };

    /// <summary>One sentence for each, which begins with the station's id.</summary>
    public static IReadOnlyList<string> Find(Scenario scenario) =>
    [
        .. from station in scenario.Stations
           from warning in SettingsWarnings.Find(Settings.Defaults(), scenario.SettingsOf(station), station.Id)
           where !IsOfFallback(warning, scenario, station)
           select $"{station.Id}: {warning.Name}: {warning.Reason}.",
    ];

    /// <summary>
    /// A setpoint that is written beside its schedule is meant for when the clock is lost, so it is no news that the
    /// schedule overrules it. Whoever overrides that setpoint is still told.
    /// </summary>
    private static bool IsOfFallback(SettingError warning, Scenario scenario, StationSpec station)
    {
        bool Sets(SettingsLayer layer, string name) => layer.ValuesFor(scenario.Plant).ContainsKey(name);

        SettingsLayer[] lowestFirst = [scenario.Settings, station.Settings, scenario.Overrides, station.Overrides];
        return warning.Name is { } setpoint
            && ScheduleOfSetpoint.TryGetValue(setpoint, out string? schedule)
            && warning.Reason.Contains(schedule, StringComparison.Ordinal)
            && lowestFirst.LastOrDefault(layer => Sets(layer, setpoint)) is { } deciding
            && Sets(deciding, schedule);
    }
}
