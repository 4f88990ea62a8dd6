using System.Collections.Immutable;
using System.Globalization;
using EdgePump.Common;
using EdgePump.Protocol;

namespace EdgePump.Simulation.Scenarios;

/// <summary>Parameter values by name: for every plant, and over those, for one kind of plant.</summary>
public sealed record SettingsLayer
{
    private ImmutableSortedDictionary<(PlantKind? Plant, string Name), string> Values { get; init; } =
        ImmutableSortedDictionary<(PlantKind?, string), string>.Empty;

    public static SettingsLayer Of(params IEnumerable<(string Name, object Value)> values) =>
        values.Aggregate(new SettingsLayer(), (layer, setting) => layer.With(setting.Name, setting.Value));

    /// <summary>Why a name and a value cannot be a setting, whatever the others are; null if they can.</summary>
    public static string? Objection(string name, string text)
    {
        if (ParameterTable.Find(name) is null)
        {
            return "is not a parameter."
                + Spelling.Hint(name, ParameterTable.All().Select(parameter => parameter.Name));
        }

        return new SettingsChange(Settings.Defaults()).Set(name, text).Errors is [var first, ..]
            ? first.Reason + "."
            : null;
    }

    public SettingsLayer With(string name, object value, PlantKind? plant = null) =>
        this with { Values = Values.SetItem((plant, name), TextOf(value)) };

    internal static string TextOf(object value) => value switch
    {
        bool flag => flag ? "true" : "false",
        double number => number.ToString("0.#########", CultureInfo.InvariantCulture),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    internal SettingsLayer Without(string name) =>
        this with { Values = Values.RemoveRange(Values.Keys.Where(key => key.Name == name)) };

    // Null sorts first, so a plant's own value comes after the general one.
    internal void CopyTo(Dictionary<string, string> values, PlantKind plant)
    {
        foreach (var (key, value) in Values.Where(entry => (entry.Key.Plant ?? plant) == plant))
        {
            values[key.Name] = value;
        }
    }
}
