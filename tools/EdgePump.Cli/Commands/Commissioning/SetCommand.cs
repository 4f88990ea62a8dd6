using System.CommandLine;
using EdgePump.Client;
using EdgePump.Common;
using EdgePump.Companion.Stations;
using EdgePump.Protocol;
using EdgePump.Simulation.Studies;
using SettingError = EdgePump.Companion.Stations.SettingError;

namespace EdgePump.Cli.Commands.Commissioning;

/// <summary><c>edgepump station set</c>: sends the values that differ from those in force, as one change.</summary>
internal sealed class SetCommand()
    : SeveralStationsCommand("set", "Change the settings of one station or several: at each, all of them or none.")
{
    private readonly Argument<string[]> _assignments = new("NAME=VALUE")
    {
        Description = "After any further stations: such as end.kp=0.6. They win over the file's.",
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
    private readonly HashSet<string> _typedNames = [];
    private OrderedDictionary<string, string> _proposed = [];
    private string? _zoneWarning;

    protected override void AddOptions(Command command)
    {
        base.AddOptions(command);
        command.Add(_assignments);
        Array.ForEach<Option>([_file, _tuningOnly, _dryRun, _check.Option], command.Add);
    }

    // The stations come first. A parameter's name among them lacks its '=', and is reported as such.
    protected override IEnumerable<string> StationWords(ParseResult parsed) => Words(parsed).TakeWhile(
        (word, index) => !word.Contains('=') && (index == 0 || ParameterTable.Find(word) is null));

    protected override void ReadInput(ParseResult parsed)
    {
        _proposed = parsed.GetValue(_file) is { } path ? SettingsFile.Read(path) : [];
        foreach (string assignment in Words(parsed).Skip(StationWords(parsed).Count()))
        {
            if (assignment.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, var value])
            {
                throw new InputException($"Expected NAME=VALUE, such as end.kp=0.6, not '{assignment}'.");
            }

            if (!_typedNames.Add(name))
            {
                throw new InputException($"{name} is given twice.");
            }

            _proposed[name] = value;
        }

        _zoneWarning = ZoneSetting.Resolve(_proposed);
        _check.ReadScenario(parsed);
        if (_proposed.Count == 0)
        {
            throw new InputException("Nothing to set: give NAME=VALUE, or --file.");
        }
    }

    protected override Task PrepareAsync(StationContext context)
    {
        if (_zoneWarning is not null)
        {
            context.Terminal.Warn(_zoneWarning);
        }

        return Task.CompletedTask;
    }

    protected override async Task RunAsync(StationContext context)
    {
        await PrepareAsync(context);
        StationConfig config = await context.ReadConfigAsync();
        List<SettingChange> changes = await FindChangesAsync(context, config);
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

    protected override async Task<StationResult> CompareAsync(StationContext context, SelectedStation station)
    {
        if (!station.IsOnline)
        {
            return StationResult.Away(station);
        }

        StationConfig config = await context.ReadConfigAsync();
        List<SettingChange> changes = await FindChangesAsync(context, config);
        string result = changes.Count > 0 ? StationResult.WouldApply : StationResult.Unchanged;
        return new StationResult(context.Id, result) { Online = true, Config = config, Changes = changes };
    }

    protected override async Task<int> FinishAsync(SeveralStations stations)
    {
        RequireValidValues(stations.Results);

        // One at a time, since each check is a simulation that prints its progress.
        await stations.ForEachPendingAsync(atOnce: 1, (context, planned) => Task.FromResult(Check(context, planned)));
        bool isDryRun = stations.Parsed.GetValue(_dryRun);
        await stations.ForEachPendingAsync(
            SeveralStations.AtOnce,
            (context, planned) => isDryRun ? Task.FromResult(Predict(planned)) : SendAsync(context, planned));
        return stations.Report("now", "new", isDryRun ? "Nothing was sent." : null);
    }

    private static StationResult Predict(StationResult planned)
    {
        List<(string, string)> values = [.. SettingChange.NewTextsOf(planned.Changes)];
        IReadOnlyList<SettingError> errors = ExpectedWarnings.Refusals(planned.Config, values);
        return errors.Count > 0
            ? planned with { Result = StationResult.WouldRefuse, Errors = errors }
            : planned with { Warnings = ExpectedWarnings.Of(planned.Station, planned.Config!, values) };
    }

    private static async Task<StationResult> SendAsync(StationContext context, StationResult planned)
    {
        ConfigResult answer = await ChangeSender.RequestAsync(context, planned.Config!.Revision, planned.Changes);
        SettingError[] flashFailure = answer is { Ok: true, Stored: false } ? [new(null, ChangeSender.NotStored)] : [];
        return planned with
        {
            Result = answer.Ok ? StationResult.Applied : StationResult.Refused,
            Revision = answer.Revision,
            Errors = answer.Errors,
            Warnings = [.. flashFailure, .. answer.Warnings],
        };
    }

    private void RequireValidValues(IReadOnlyList<StationResult> results)
    {
        List<SettingChange> changes = [.. results.SelectMany(each => each.Changes).DistinctBy(change => change.Name)];
        if (ExpectedWarnings.Refusals(config: null, SettingChange.NewTextsOf(changes)) is { Count: > 0 } errors)
        {
            throw new InputException($"{SettingError.Join(errors)}. Nothing was sent.");
        }

        if (results.Count > 1 && changes.Find(change => SettingChange.IsCalibration(change.Name)) is { } calibration)
        {
            throw new InputException(
                $"{calibration.Name} is the calibration of one board, and cannot be set on several. "
                + "Leave it out, or add --tuning-only. Nothing was sent.");
        }

        // Every exported file holds this parameter, so it is easily sent without a thought.
        bool isSwitchedByFile = changes.Exists(change => change.Name == RestorePlan.Commissioned)
            && !_typedNames.Contains(RestorePlan.Commissioned);
        if (results.Count > 1 && isSwitchedByFile)
        {
            throw new InputException(
                $"The file would change {RestorePlan.Commissioned}, which starts or stops pumps. For several stations, "
                + "take it out, add --tuning-only, or type it as NAME=VALUE. Nothing was sent.");
        }
    }

    private StationResult Check(StationContext context, StationResult planned)
    {
        try
        {
            _check.Run(context, planned.Config!, planned.Changes);
            return planned;
        }
        catch (Exception failure) when (failure is CannotCompleteException or InputException)
        {
            return planned.Failed(StationResult.Refused, failure.Message);
        }
        catch (OperationCanceledException)
        {
            return planned.Stopped();
        }
    }

    private IEnumerable<string> Words(ParseResult parsed) =>
        base.StationWords(parsed).Concat(parsed.GetValue(_assignments) ?? []);

    private async Task<List<SettingChange>> FindChangesAsync(StationContext context, StationConfig config)
    {
        List<SettingChange> changes = SettingChange.Between(config, await context.ReadSchemaAsync(), _proposed);
        if (context.Parsed.GetValue(_tuningOnly))
        {
            changes.RemoveAll(change => change.Protected);
        }

        return changes;
    }
}
