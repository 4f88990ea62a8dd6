using System.Collections.Immutable;
using System.Globalization;
using EdgePump.Common;
using EdgePump.Protocol;

namespace EdgePump.Simulation.Scenarios;

/// <summary>
/// Some of a station's parameter values, by name and as text. A scenario lays several of these over the defaults. A
/// value may be for one kind of plant only, and then takes precedence over the general one. It is immutable.
/// </summary>
public sealed record SettingsLayer
{
    private ImmutableSortedDictionary<(PlantKind? Plant, string Name), string> Values { get; init; } =
        ImmutableSortedDictionary<(PlantKind?, string), string>.Empty;

    /// <summary>A layer with these values, for every plant.</summary>
    public static SettingsLayer Of(params IEnumerable<(string Name, object Value)> values) =>
        values.Aggregate(new SettingsLayer(), (layer, setting) => layer.With(setting.Name, setting.Value));

    /// <summary>
    /// Checks one name and value by themselves. Returns what is wrong, as the rest of a sentence that starts with the
    /// name, or null if nothing is.
    /// </summary>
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

    /// <summary>A copy with one value added or replaced: for the given plant, or else for every plant.</summary>
    public SettingsLayer With(string name, object value, PlantKind? plant = null) =>
        this with { Values = Values.SetItem((plant, name), TextOf(value)) };

    /// <summary>A value as a person would type it.</summary>
    internal static string TextOf(object value) => value switch
    {
        bool flag => flag ? "true" : "false",
        double number => number.ToString("0.#########", CultureInfo.InvariantCulture),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    /// <summary>
    /// A value for an <see cref="EditableTable"/>. Any can be written as quoted text, so the quotes are left out only
    /// where it reads back the same.
    /// </summary>
    internal static object TomlValueOf(string text)
    {
        if (text is "true" or "false")
        {
            return text == "true";
        }

        bool isNumber = double.TryParse(text, CultureInfo.InvariantCulture, out double number)
            && double.IsFinite(number);
        return isNumber && TextOf(number) == text ? EditableTable.Exact(text) : text;
    }

    /// <summary>The values that apply to a plant, in the order of their names.</summary>
    internal SortedDictionary<string, string> ValuesFor(PlantKind plant)
    {
        Dictionary<string, string> values = [];
        CopyTo(values, plant);
        return new SortedDictionary<string, string>(values, StringComparer.Ordinal);
    }

    /// <summary>A copy without that parameter, for any plant.</summary>
    internal SettingsLayer Without(string name) =>
        this with { Values = Values.RemoveRange(Values.Keys.Where(key => key.Name == name)) };

    /// <summary>Writes the values that apply to a plant over those in the dictionary.</summary>
    internal void CopyTo(Dictionary<string, string> values, PlantKind plant)
    {
        // Null sorts first, so a plant's own value is written after the general one.
        foreach (var (key, value) in Values.Where(entry => (entry.Key.Plant ?? plant) == plant))
        {
            values[key.Name] = value;
        }
    }
}
