using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Companion.Stations;

namespace EdgePump.Cli.Commands.Commissioning;

internal sealed class DiffCommand()
    : StationCommand("diff", "Compare a station's settings with the defaults, a file or another station.")
{
    private readonly Option<string> _file = new("--file")
    {
        HelpName = "F",
        Description = "Settings from 'station export' or from a study.",
    };
    private readonly Option<string> _with = new("--with")
    {
        HelpName = "ID",
        Description = "Another station of the site.",
    };
    private IEnumerable<KeyValuePair<string, string>>? _other;

    protected override void Define(Command command) => Array.ForEach<Option>([_file, _with], command.Add);

    protected override bool Prepare(ParseResult parsed, Terminal terminal)
    {
        if (parsed.GetValue(_file) is { } path)
        {
            _other = parsed.GetValue(_with) is null
                ? SettingsFile.Read(path)
                : throw new InputException("Give --file or --with, not both.");
        }

        return false;
    }

    protected override async Task RunAsync(StationCall call)
    {
        StationConfig config = await call.ReadConfigAsync();
        StationSchema schema = await call.Station.ReadSchemaAsync(call.Cancellation);
        string? otherId = call.Parsed.GetValue(_with);
        string heading = otherId ?? (_other is null ? "default" : "file");
        if (otherId is not null)
        {
            // The other station may run another release, with parameters of its own.
            StationConfig theirs = await (call with { Station = call.Connection.Station(otherId) }).ReadConfigAsync();
            _other = SettingChange.TextsOf(theirs).Where(entry => config.Values.ContainsKey(entry.Key));
        }

        List<SettingChange> changes = SettingChange.Between(config, schema, _other ?? SettingChange.DefaultsOf(schema));
        if (call.WantsJson || changes.Count == 0)
        {
            call.Report(new { call.Station.Station, config.Revision, Changes = changes }, "No differences.");
        }
        else
        {
            SettingChange.Print(call.Terminal, changes, call.Station.Station, heading);
        }
    }
}
