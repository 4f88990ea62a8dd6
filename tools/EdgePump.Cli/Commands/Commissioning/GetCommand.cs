using System.CommandLine;
using EdgePump.Common;
using EdgePump.Companion.Stations;

namespace EdgePump.Cli.Commands.Commissioning;

internal sealed class GetCommand() : StationCommand("get", "Show a station's settings.")
{
    private readonly Argument<string[]> _names = new("NAME")
    {
        Description = "Parameters, or groups such as end. Default: all.",
    };

    protected override void Define(Command command) => command.Add(_names);

    protected override async Task RunAsync(StationCall call)
    {
        StationConfig config = await call.ReadConfigAsync();
        string[] wanted = call.Parsed.GetValue(_names) ?? [];
        if (wanted.FirstOrDefault(word => !config.Values.Keys.Any(name => Matches(name, word))) is { } unknown)
        {
            throw new InputException(
                $"Station {call.Station.Station} has no parameter "
                    + $"'{unknown}'.{Spelling.Hint(unknown, config.Values.Keys)}");
        }

        var shown = config.Values.Where(entry => wanted.Length == 0 || wanted.Any(word => Matches(entry.Key, word)))
            .OrderBy(entry => entry.Key, StringComparer.Ordinal).ToDictionary();
        if (call.WantsJson)
        {
            call.Terminal.Json(new { call.Station.Station, config.Revision, Values = shown });
            return;
        }

        StationSchema schema = await call.Station.ReadSchemaAsync(call.Cancellation);
        call.Terminal.Line(
            $"Station {call.Station.Station}, revision {config.Revision}. A * needs the commissioning key.");
        call.Terminal.Table(
            ["parameter", "value", "unit", "range", "meaning"],
            shown.Keys.Select(name =>
            {
                ParameterSchema about = schema.Parameters.GetValueOrDefault(name) ?? new ParameterSchema();
                string range =
                    about.Choices is { } choices ? string.Join(", ", choices)
                    : about.Min is null ? ""
                    : $"{about.Min} to {about.Max}";
                return (string[])
                    [
                        name + (about.Class == "protection" ? " *" : ""),
                        config.Text(name) ?? "",
                        about.Unit ?? "",
                        range,
                        about.Meaning ?? "",
                    ];
            }));
    }

    private static bool Matches(string name, string word) =>
        name == word || name.StartsWith(word.TrimEnd('.') + ".", StringComparison.Ordinal);
}
