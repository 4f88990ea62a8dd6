using EdgePump.Common;
using EdgePump.Companion;
using EdgePump.Companion.Stations;
using EdgePump.Protocol;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary>One parameter's value now and as proposed, each as a number, a flag or a text.</summary>
internal sealed record SettingChange(string Name, object Old, object New, string Unit, bool Protected)
{
    /// <summary>The proposed values that differ from a station's own, typed by the station's own schema.</summary>
    public static List<SettingChange> Between(
        StationConfig config,
        StationSchema schema,
        IEnumerable<KeyValuePair<string, string>> proposed) =>
        [
            .. proposed
                .Select(entry =>
                    schema.Parameters.TryGetValue(entry.Key, out ParameterSchema? about)
                    && config.Text(entry.Key) is { } now
                        ? new SettingChange(
                            entry.Key, Typed(now, about), Typed(entry.Value, about), about.Unit ?? "",
                            about.Class == "protection")
                        : throw new InputException(
                            $"The station has no parameter '{entry.Key}'.{Spelling.Hint(entry.Key, config.Values.Keys)}"
                        ))
                .Where(change => !change.Old.Equals(change.New)),
        ];

    public static Dictionary<string, string> TextsOf(StationConfig config) =>
        config.Values.Keys.ToDictionary(name => name, name => config.Text(name) ?? "");

    public static Dictionary<string, string> DefaultsOf(StationSchema schema) =>
        schema.Parameters.ToDictionary(entry => entry.Key, entry => entry.Value.Default.Display() ?? "");

    public static string Text(object value) => value switch
    {
        bool flag => flag ? "true" : "false",
        double number => NumberText.Format(number),
        _ => value.ToString() ?? "",
    };

    public static void Print(
        Output.Terminal terminal,
        IReadOnlyList<SettingChange> changes,
        string oldHeading,
        string newHeading) =>
        terminal.Table(
            ["parameter", oldHeading, newHeading, "unit", "class"],
            changes.Select(change =>
                (string[])
                    [
                        change.Name, Text(change.Old), Text(change.New), change.Unit,
                        change.Protected ? "protection" : "tuning",
                    ]));

    // What cannot be typed is sent as text, so that the station gives its own reason.
    private static object Typed(string text, ParameterSchema about) =>
        (about.Type, text.Trim().ToLowerInvariant()) switch
        {
            ("number" or "integer", var word)
                when NumberText.Parse(word) is var number && Math.Abs(number) < NumberText.ExactLimit => number,
            ("boolean", "true" or "on" or "yes" or "1") => true,
            ("boolean", "false" or "off" or "no" or "0") => false,
            ("choice", var word) => word,
            _ => text.Trim(),
        };
}
