using System.CommandLine;
using EdgePump.Common;
using EdgePump.Companion.Stations;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary><c>edgepump station diff</c>: lists the settings in which a station differs from a reference.</summary>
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

    private OrderedDictionary<string, string>? _fileSettings;

    protected override void AddOptions(Command command) => Array.ForEach<Option>([_file, _with], command.Add);

    protected override void ReadInput(ParseResult parsed)
    {
        if (parsed.GetValue(_file) is not { } path)
        {
            return;
        }

        if (parsed.GetValue(_with) is not null)
        {
            throw new InputException("Give --file or --with, not both.");
        }

        _fileSettings = SettingsFile.Read(path);
    }

    protected override async Task RunAsync(StationContext context)
    {
        StationConfig config = await context.ReadLastKnownConfigAsync();
        StationSchema schema = await context.ReadSchemaAsync();
        (string heading, IEnumerable<KeyValuePair<string, string>> reference) =
            await ReadReferenceAsync(context, config, schema);

        List<SettingChange> changes = SettingChange.Between(config, schema, reference);
        if (context.WantsJson || changes.Count == 0)
        {
            context.Report(new { Station = context.Id, config.Revision, Changes = changes }, "No differences.");
        }
        else
        {
            SettingChange.PrintTable(context.Terminal, changes, context.Id, heading);
        }
    }

    private async Task<(string Heading, IEnumerable<KeyValuePair<string, string>> Settings)> ReadReferenceAsync(
        StationContext context, StationConfig config, StationSchema schema)
    {
        if (_fileSettings is not null)
        {
            return ("file", _fileSettings);
        }

        if (context.Parsed.GetValue(_with) is not { } otherId)
        {
            return ("default", SettingChange.DefaultsOf(schema));
        }

        StationContext other = context with { Station = context.Site.Station(otherId) };
        StationConfig otherConfig = await other.ReadLastKnownConfigAsync();

        // The other station may run another release, with parameters that this one lacks.
        return (otherId, SettingChange.TextsOf(otherConfig).Where(entry => config.Values.ContainsKey(entry.Key)));
    }
}
