using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Companion.Stations;

namespace EdgePump.Cli.Commands.Commissioning;

internal sealed class ExportCommand()
    : StationCommand("export", "Save all of a station's settings, for 'station set --file'.")
{
    private readonly Option<string> _out = new("--out")
    {
        HelpName = "F",
        Description = "The JSON file. Default: standard output.",
    };

    protected override void Define(Command command) => command.Add(_out);

    protected override async Task RunAsync(StationCall call)
    {
        StationConfig config = await call.ReadConfigAsync();
        var document = new
        {
            SettingsFile.Version,
            call.Connection.Site,
            call.Station.Station,
            config.Revision,
            Values = config.Values.OrderBy(entry => entry.Key, StringComparer.Ordinal).ToDictionary(),
        };
        if (call.Parsed.GetValue(_out) is not { } path)
        {
            call.Terminal.Json(document);
            return;
        }

        OutputFile.WriteText(path, writer => new Terminal(writer, TextWriter.Null).Json(document));
        call.Report(document, $"Saved revision {config.Revision} of station {call.Station.Station} to {path}.");
    }
}
