using EdgePump.Companion.Audit;
using EdgePump.Companion.Dashboard.Tuning;
using EdgePump.Companion.Fleet;
using EdgePump.Companion.Stations;
using EdgePump.Companion.Storage;

namespace EdgePump.Companion.Reports.Commissioning;

/// <summary>Gathers a station's commissioning report from the store.</summary>
internal sealed class CommissioningReader
{
    private const int MaxCalibrations = 100;
    private const int MaxStepTests = 8;
    private const int MaxActions = 300;
    private const string Commissioned = "station.commissioned";

    // A station reports a command in the same breath as what the command did.
    private const long SameCommandMs = 2000;

    private static readonly string[] Sensors = ["discharge", "end", "backup", "suction", "level", "flow"];

    private readonly ReportSource _source;
    private readonly string _station;
    private readonly long? _fromTMs;
    private readonly long _toTMs;
    private readonly List<string> _notes = [];

    private CommissioningReader(ReportSource source, string station, long? fromTMs, long toTMs)
    {
        _source = source;
        _station = station;
        _fromTMs = fromTMs;
        _toTMs = toTMs;
    }

    /// <param name="from">As the user typed it; null for all that is stored.</param>
    /// <param name="to">As the user typed it; null for the present.</param>
    public static CommissioningReport Read(ReportSource source, string station, string? from, string? to)
    {
        source.RequireStation(station);
        long? fromTMs = from is null ? null : source.Display.ParseTime(from, "From");
        long toTMs = to is null ? source.NowTMs : Math.Min(source.Display.ParseEnd(to, "To"), source.NowTMs);
        if (fromTMs >= toTMs)
        {
            throw new InputException("The report's period must begin before it ends, and before the present.");
        }

        return new CommissioningReader(source, station, fromTMs, toTMs).Read();
    }

    /// <summary>Who sent the command of this name that caused an event.</summary>
    public static string? AuthorOf(DatedEvent effect, string name, IEnumerable<DatedEvent> events)
    {
        DatedEvent? command = events
            .Where(each => each.Kind == "command" && each.Text("name") == name)
            .Where(each => each.Event.Key.Boot == effect.Event.Key.Boot && each.Event.Key.Seq > effect.Event.Key.Seq)
            .FirstOrDefault(each => Math.Abs(each.TMs - effect.TMs) <= SameCommandMs);
        return command is null ? null : EventSentences.Author(command);
    }

    private static ReportedSetting SettingOf(string name, string value)
    {
        Setting setting = KnownSettings.Named(name);
        string? usual = setting.Schema.Default.Display();
        bool isChanged = usual is not null && !setting.IsSame(value, usual);
        return new ReportedSetting(
            EventSentences.Line(name), EventSentences.Line(value), usual, isChanged, setting.Schema.Unit,
            setting.Schema.Meaning);
    }

    private static Calibration CalibrationOf(DatedEvent step, List<DatedEvent> events) => new(
        step.TMs,
        EventSentences.Words(step.Text("sensor")),
        EventSentences.Words(step.Text("point")),
        step.Event.Number("as_found"),
        step.Event.Number("as_left"),
        AuthorOf(step, "calibrate", events));

    private static bool Commissions(DatedEvent change) =>
        SettingsHistory.ChangesOf(change)
            .Any(each => each.TextAt("name") == Commissioned && each.FlagAt("new") == true);

    private CommissioningReport Read()
    {
        StationConfig? config = SettingsHistory.At(_source, _station, _toTMs);
        List<ReportedSetting> settings =
        [
            .. from name in config?.Values.Keys ?? []
               orderby name.Split('.')[0]
               select SettingOf(name, config!.Text(name) ?? ""),
        ];
        List<DatedEvent> events =
            _source.Events(_station, _fromTMs ?? 0, _toTMs, "calibration", "step_test", "command");
        List<DatedEvent> steps = events.FindAll(each => each.Kind == "calibration");
        List<DatedEvent> tests = events.FindAll(each => each.Kind == "step_test" && each.Text("phase") == "baseline");
        List<DatedEvent> presentSteps = OfPresentBoard(steps);
        bool IsCalibrated(string sensor) =>
            presentSteps.Exists(step => step.Text("sensor") == sensor && step.Text("point") is "zero" or "span");
        ReportedStepTest StepTestOf(DatedEvent start) => StoredStepTest.Read(_source, start, events);

        DatedEvent? boot = _source.LastEvent(_station, _toTMs, _ => true, "boot");
        string recorded = $"{EventSentences.Counted(steps.Count, "calibration step")} and "
            + EventSentences.Counted(tests.Count, "step test");
        return new CommissioningReport
        {
            Station = _station,
            Title = $"Commissioning report: {_source.NameOf(_station)}",
            Summary = $"{StateSentence(config, settings)} The report's period has {recorded}.",
            FileName = $"commissioning-{_station}-{_source.Display.Written(_toTMs, "yyyy-MM-dd")}.html",
            FromTMs = _fromTMs,
            ToTMs = _toTMs,
            Firmware = boot?.Text("firmware") is { } firmware ? EventSentences.Line(firmware) : null,
            Revision = config?.Revision,
            Settings = settings,
            Calibrations =
                [.. Latest(steps, MaxCalibrations, "calibration steps").Select(step => CalibrationOf(step, events))],
            UncalibratedSensors =
                [.. Sensors.Where(name => config?.Number($"{name}.channel") > 0 && !IsCalibrated(name))],
            StepTests = [.. Latest(tests, MaxStepTests, "step tests").Select(StepTestOf)],
            Actions = [.. Latest(ReadActions(), MaxActions, "actions")],
            Notes = _notes,
        };
    }

    // A zero and a span include the error of the board's own inputs, so an earlier board's prove nothing.
    private List<DatedEvent> OfPresentBoard(List<DatedEvent> steps)
    {
        long? replacedTMs = new SettingsRevisions(_source.Store)
            .MadeBetween(_station, steps.FirstOrDefault()?.TMs ?? _toTMs, _toTMs)
            .LastOrDefault(revision => revision.StartsAgain)?.TMs;
        if (replacedTMs is not { } tMs)
        {
            return steps;
        }

        _notes.Add($"The board was replaced, or had lost its settings, at {_source.Display.Stamp(tMs)}. "
            + "The calibrations before that do not count for the present board.");
        return steps.FindAll(step => step.TMs >= tMs);
    }

    private string StateSentence(StationConfig? config, List<ReportedSetting> settings)
    {
        string name = _source.NameOf(_station);
        if (config is null)
        {
            return $"The companion has no settings of {name} for this time.";
        }

        string differences =
            $"Settings that differ from the default: {settings.Count(each => each.IsChanged)} of {settings.Count}.";
        if (config.Text(Commissioned) != "true")
        {
            return $"{name} is not commissioned, so its outputs are off.\n{differences}";
        }

        string mode = $"{EventSentences.Words(config.Text("control.mode"))} mode";
        if (_source.LastEvent(_station, _toTMs, Commissions, SettingsHistory.ChangeKind) is not { } change)
        {
            return $"{name} is commissioned, in {mode}.\nNo stored event says when or by whom. {differences}";
        }

        string when = _source.Display.Stamp(change.TMs, "d MMMM yyyy 'at' HH:mm");
        return $"{name} was commissioned on {when}{EventSentences.By(change)}, and is in {mode}.\n{differences}";
    }

    private List<AuditEntry> ReadActions()
    {
        var query = new PageQuery
        {
            Station = _station,
            FromTMs = _fromTMs,
            ToTMs = _toTMs,
            NewestFirst = true,
            Limit = MaxActions + 1,
        };
        return _source.Store.Read(sql =>
            AuditTrail.Page(sql, query).OrderBy(entry => entry.TMs).ThenBy(entry => entry.Id).ToList());
    }

    private IEnumerable<T> Latest<T>(List<T> all, int limit, string things)
    {
        if (all.Count > limit)
        {
            _notes.Add($"Only the latest {limit} {things} are shown. For earlier ones, choose an earlier period.");
        }

        return all.TakeLast(limit);
    }
}
