using EdgePump.Companion.Stations;
using Settings = EdgePump.Protocol.Settings;

namespace EdgePump.Client;

/// <summary>
/// Predicts the warnings that a station would give for a change of settings, by running this release's own rules. It
/// serves where the station gives none: before a change is sent, and for an undo.
/// </summary>
public static class ExpectedWarnings
{
    /// <param name="station">The station's id.</param>
    /// <param name="config">The settings before the change.</param>
    /// <param name="values">The new values, as a person would type them.</param>
    /// <returns>The warnings. There are none if the change is not valid, since the station would refuse it.</returns>
    public static IReadOnlyList<SettingError> Of(
        string station, StationConfig config, IEnumerable<(string Name, string Text)> values)
    {
        IEnumerable<(string, string)> inForce = config.Values.Keys.Select(name => (name, config.Text(name) ?? ""));
        if (TryApply(Settings.Defaults(), inForce) is not { } before || TryApply(before, values) is not { } after)
        {
            return [];
        }

        Protocol.SettingError[] warnings = Protocol.SettingsWarnings.Find(before, after, station);
        return [.. warnings.Select(warning => new SettingError(warning.Name, warning.Reason))];
    }

    private static Settings? TryApply(Settings settings, IEnumerable<(string Name, string Text)> values)
    {
        var change = new Protocol.SettingsChange(settings);
        foreach ((string name, string text) in values)
        {
            // A station with newer firmware may have parameters that this release does not know.
            if (Protocol.ParameterTable.Find(name) is not null)
            {
                change.Set(name, text);
            }
        }

        return change.Finish();
    }
}
