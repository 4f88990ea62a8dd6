using System.CommandLine;
using EdgePump.Common;
using EdgePump.Companion.Stations;
using EdgePump.Simulation.Studies;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary><c>edgepump station set</c>: sends the values that differ from those in force, as one change.</summary>
internal sealed class SetCommand() : StationCommand("set", "Change settings: all of them, or none.")
{
    private readonly Argument<string[]> _assignments = new("NAME=VALUE")
    {
        Description = "Such as end.kp=0.6. They win over the file's.",
    };

    private readonly Option<string> _file = new("--file")
    {
        HelpName = "F",
        Description = "Settings from 'station export' or from a study.",
    };

    private readonly Option<bool> _tuningOnly = new("--tuning-only")
    {
        Description = "Leave limits, trips and calibration as they are.",
    };

    private readonly Option<bool> _dryRun = new("--dry-run")
    {
        Description = "Show and check the change, and send nothing.",
    };

    private readonly StabilityCheckOption _check = new();
    private OrderedDictionary<string, string> _proposed = [];

    protected override void AddOptions(Command command)
    {
        command.Add(_assignments);
        Array.ForEach<Option>([_file, _tuningOnly, _dryRun, _check.Option], command.Add);
    }

    protected override void ReadInput(ParseResult parsed)
    {
        _proposed = parsed.GetValue(_file) is { } path ? SettingsFile.Read(path) : [];
        HashSet<string> typedNames = [];
        foreach (string assignment in parsed.GetValue(_assignments) ?? [])
        {
            if (assignment.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, var value])
            {
                throw new InputException($"Expected NAME=VALUE, such as end.kp=0.6, not '{assignment}'.");
            }

            if (!typedNames.Add(name))
            {
                throw new InputException($"{name} is given twice.");
            }

            _proposed[name] = value;
        }

        _check.ReadScenario(parsed);
        if (_proposed.Count == 0)
        {
            throw new InputException("Nothing to set: give NAME=VALUE, or --file.");
        }
    }

    protected override async Task RunAsync(StationContext context)
    {
        StationConfig config = await context.ReadConfigAsync();
        StationSchema schema = await context.ReadSchemaAsync();
        List<SettingChange> changes = SettingChange.Between(config, schema, _proposed);
        if (context.Parsed.GetValue(_tuningOnly))
        {
            changes.RemoveAll(change => change.Protected);
        }

        if (changes.Count > 0 && !context.WantsJson)
        {
            SettingChange.PrintTable(context.Terminal, changes, "now", "new");
        }

        IReadOnlyList<GainTrial> trials = _check.Run(context, config, changes);
        bool isSent = changes.Count > 0 && !context.Parsed.GetValue(_dryRun);
        ConfigResult? result = isSent ? await ChangeSender.SendAsync(context, config, changes) : null;
        var document = new
        {
            Station = context.Id,
            Ok = true,
            Applied = isSent,
            Revision = result?.Revision ?? config.Revision,
            Changes = changes,
            Checks = trials,
            Warnings = result?.Warnings ?? ChangeSender.ShowExpectedWarnings(context, config, changes),
        };
        string whyNotSent = changes.Count > 0 ? "Nothing was sent." : "The station has these settings already.";
        context.Report(document, isSent ? ChangeSender.AppliedMessage(context.Id, document.Revision) : whyNotSent);
    }
}
