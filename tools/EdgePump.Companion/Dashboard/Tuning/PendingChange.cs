using EdgePump.Companion.Stations;

namespace EdgePump.Companion.Dashboard.Tuning;

public sealed record ChangedValue(Setting Setting, string? Old, string? New);

/// <summary>
/// A change as it is shown for review. It is sent for that revision only, so what was shown is what happens.
/// </summary>
/// <param name="IsUndo">
/// The station is told to take back its last change, of which the values are the audit trail's record.
/// </param>
public sealed record PendingChange(long Revision, IReadOnlyList<ChangedValue> Values, bool IsUndo = false)
{
    internal static Setting Find(StationSchema? schema, string name) =>
        new(name, schema?.Parameters.GetValueOrDefault(name) ?? new ParameterSchema());

    /// <summary>The typed values that differ from those in force.</summary>
    internal static PendingChange Of(
        StationSchema schema,
        StationConfig config,
        IEnumerable<KeyValuePair<string, string>> typed) =>
        new(
            config.Revision,
            [
                .. from each in typed
                let setting = Find(schema, each.Key)
                where !setting.IsSame(each.Value, config.Text(each.Key))
                select new ChangedValue(setting, config.Text(each.Key), setting.Read(each.Value).Text ?? each.Value),
            ]);
}
