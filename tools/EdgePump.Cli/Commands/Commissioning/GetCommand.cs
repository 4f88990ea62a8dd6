using System.CommandLine;
using EdgePump.Common;
using EdgePump.Companion.Stations;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary><c>edgepump station get</c>: shows settings, each with its unit, range and meaning.</summary>
internal sealed class GetCommand() : StationCommand("get", "Show a station's settings.")
{
    private readonly Argument<string[]> _names = new("NAME")
    {
        Description = "Parameters, or groups such as end. Default: all.",
    };

    protected override void AddOptions(Command command) => command.Add(_names);

    protected override async Task RunAsync(StationContext context)
    {
        StationConfig config = await context.ReadLastKnownConfigAsync();
        List<string> names = SelectNames(context.Id, config, context.Parsed.GetValue(_names) ?? []);
        if (context.WantsJson)
        {
            var values = names.ToDictionary(name => name, name => config.Values[name]);
            context.Terminal.Json(new { Station = context.Id, config.Revision, Values = values });
            return;
        }

        StationSchema schema = await context.ReadSchemaAsync();
        context.Terminal.Line($"Station {context.Id}, revision {config.Revision}. A * needs the commissioning key.");
        context.Terminal.Table(
            ["parameter", "value", "unit", "range", "meaning"], names.Select(name => ToRow(name, config, schema)));
    }

    /// <summary>The parameters that the user's words ask for, in alphabetical order. No word asks for all.</summary>
    private static List<string> SelectNames(string station, StationConfig config, string[] words)
    {
        List<string> names = [.. config.Values.Keys.Order(StringComparer.Ordinal)];
        foreach (string word in words)
        {
            if (!names.Exists(name => IsNameOrGroupOf(word, name)))
            {
                throw new InputException(
                    $"Station {station} has no parameter '{word}'.{Spelling.Hint(word, config.Values.Keys)}");
            }
        }

        return words.Length == 0 ? names : names.FindAll(name => words.Any(word => IsNameOrGroupOf(word, name)));
    }

    private static bool IsNameOrGroupOf(string word, string name) =>
        name == word || name.StartsWith(word.TrimEnd('.') + ".", StringComparison.Ordinal);

    private static string[] ToRow(string name, StationConfig config, StationSchema schema)
    {
        ParameterSchema parameter = schema.Parameters.GetValueOrDefault(name) ?? new ParameterSchema();
        string markedName = parameter.Class == "protection" ? name + " *" : name;
        string range = parameter switch
        {
            { Choices: { } choices } => string.Join(", ", choices),
            { Min: not null } => $"{parameter.Min} to {parameter.Max}",
            _ => "",
        };
        return [markedName, config.Text(name) ?? "", parameter.Unit ?? "", range, parameter.Meaning ?? ""];
    }
}
