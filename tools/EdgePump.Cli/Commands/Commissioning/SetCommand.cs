using System.CommandLine;
using EdgePump.Cli.Output;
using EdgePump.Common;
using EdgePump.Companion.Stations;
using EdgePump.Simulation.Studies;

namespace EdgePump.Cli.Commands.Commissioning;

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
    private readonly ChangeSender _sender = new();
    private OrderedDictionary<string, string> _proposed = [];

    protected override void Define(Command command)
    {
        command.Add(_assignments);
        Array.ForEach<Option>([_file, _tuningOnly, _dryRun, _sender.CheckOption], command.Add);
    }

    protected override bool Prepare(ParseResult parsed, Terminal terminal)
    {
        _proposed = parsed.GetValue(_file) is { } path ? SettingsFile.Read(path) : [];
        HashSet<string> typed = [];
        foreach (string assignment in parsed.GetValue(_assignments) ?? [])
        {
            (string name, string value) = assignment.Split('=', 2, StringSplitOptions.TrimEntries)
                is [{ Length: > 0 } left, var right]
                ? (left, right)
                : throw new InputException($"Expected NAME=VALUE, such as end.kp=0.6, not '{assignment}'.");
            _proposed[name] = typed.Add(name) ? value : throw new InputException($"{name} is given twice.");
        }

        _sender.Prepare(parsed);
        return _proposed.Count > 0 ? false : throw new InputException("Nothing to set: give NAME=VALUE, or --file.");
    }

    protected override async Task RunAsync(StationCall call)
    {
        StationConfig config = await call.Station.ReadConfigAsync(0, call.Cancellation);
        List<SettingChange> changes = SettingChange.Between(
            config, await call.Station.ReadSchemaAsync(call.Cancellation), _proposed);
        changes.RemoveAll(change => change.Protected && call.Parsed.GetValue(_tuningOnly));
        if (changes.Count > 0 && !call.WantsJson)
        {
            SettingChange.Print(call.Terminal, changes, "now", "new");
        }

        IReadOnlyList<GainTrial> trials = _sender.Check(call, config, changes);
        bool applies = changes.Count > 0 && !call.Parsed.GetValue(_dryRun);
        ConfigResult? result = applies ? await ChangeSender.SendAsync(call, config, changes) : null;
        long revision = result?.Revision ?? config.Revision;
        IReadOnlyList<SettingError> warnings = result?.Warnings ?? ChangeSender.Foresee(call, config, changes);
        call.Report(
            new
            {
                call.Station.Station,
                Ok = true,
                Applied = applies,
                Revision = revision,
                Changes = changes,
                Checks = trials,
                Warnings = warnings,
            },
            applies ? $"Applied as revision {revision}. 'edgepump station undo {call.Station.Station}' takes it back."
            : changes.Count > 0 ? "Nothing was sent."
            : "The station has these settings already.");
    }
}
