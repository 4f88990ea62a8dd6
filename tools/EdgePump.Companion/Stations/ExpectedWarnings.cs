using EdgePump.Protocol;

namespace EdgePump.Companion.Stations;

/// <summary>
/// The warnings that a station would give for a change, by this release's rules. They are for where the station gives
/// none: before the change is sent, and for an undo.
/// </summary>
internal static class ExpectedWarnings
{
    /// <param name="values">As a person would type them. Parameters of a newer firmware are left out.</param>
    public static IReadOnlyList<SettingError> Of(
        string station, StationConfig config, IEnumerable<(string Name, string Text)> values)
    {
        IEnumerable<(string, string)> inForce = config.Values.Keys.Select(name => (name, config.Text(name) ?? ""));
        if (Apply(Settings.Defaults(), inForce) is not { } before || Apply(before, values) is not { } after)
        {
            return [];
        }

        Protocol.SettingError[] warnings = SettingsWarnings.Find(before, after, station);
        return [.. warnings.Select(warning => new SettingError(warning.Name, warning.Reason))];
    }

    private static Settings? Apply(Settings settings, IEnumerable<(string Name, string Text)> values)
    {
        var change = new SettingsChange(settings);
        foreach ((string name, string text) in values.Where(value => ParameterTable.Find(value.Name) is not null))
        {
            change.Set(name, text);
        }

        return change.Finish();
    }
}
