using EdgePump.Common;
using EdgePump.Planning.Systems;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Planning.Files;

/// <summary>
/// A water system's TOML file. It describes the system, how it is to be planned, its demands, and the state that it
/// starts from. <see cref="RequestAt"/> turns all of that into a request for the <see cref="Planner"/>.
/// </summary>
public sealed class SystemFile
{
    /// <summary>The newest version of the file's format that this release reads.</summary>
    public const int NewestVersion = 1;

    // These bound the size of the optimisation model.
    private const int MaxSteps = 672;
    private const int MaxFlowsTimesSteps = 20_000;

    private const double MaxLevelM = SystemReader.MaxLevelM;

    private readonly List<string> _inputPaths;
    private readonly long? _startS;
    private readonly LevelBand?[] _statedBands;
    private readonly Dictionary<int, PumpState> _pumpStates;
    private readonly Dictionary<int, double> _usedTodayM3;

    /// <summary>This is lazy because it may have to read the operators' record.</summary>
    private readonly Lazy<LevelBand?[]> _bands;

    private SystemFile(TomlSection root, TableReadOptions options)
    {
        var reader = new SystemReader(root);
        TomlSection plan = root.Table("plan");
        DateTimeZone zone = plan.Find("timezone") is { } name ? ReadTimeZone(name) : options.Zone ?? DateTimeZone.Utc;
        Name = root.Text("name", Path.GetFileNameWithoutExtension(root.Path));
        System = reader.Read() with { TimeZone = zone, DayStart = ReadDayStart(plan) };
        TableOptions = options with { Zone = options.Zone ?? zone };

        StepS = 60 * ReadStepMinutes(plan);
        StepCount = ReadStepCount(plan, StepS, System.Flows.Count);
        if (plan.Find("start") is { } start)
        {
            _startS = (long)TimeZones.ParseIso(start.AsText(), zone, $"{root.Path}, line {start.Line}");
        }

        Setting = new PlanSetting(
            plan.Number("upper_quantile", fallback: 0.9, min: 0.5, max: 1),
            plan.Number("lower_quantile", fallback: 0.05, min: 0, max: 0.5),
            plan.Number("flow_weight", fallback: 1e-5, min: 0, max: 1000));
        RecordPath = plan.OptionalFilePath("record");
        _inputPaths = RecordPath is null ? [root.Path] : [root.Path, RecordPath];

        IReadOnlyList<TomlSection> reservoirs = root.Tables("reservoir");
        StartLevelsM = [.. reservoirs.Select(each => each.Number("start_level_m", min: -MaxLevelM, max: MaxLevelM))];
        _statedBands = [.. reservoirs.Select(ReadBand)];
        _bands = new Lazy<LevelBand?[]>(FindBands);
        Demands = [.. root.Tables("zone").Select(each => DemandReader.Read(each, zone, TableOptions, _inputPaths))];
        _pumpStates = System.FlowsWhere(flow => flow.Kind == FlowKind.Pump)
            .ToDictionary(pump => pump, pump => ReadPumpState(reader.FlowSections[pump].Section));
        _usedTodayM3 = root.Tables("limit").Index()
            .Where(limit => limit.Item.Has("used_today_m3"))
            .ToDictionary(limit => limit.Index, limit => limit.Item.Number("used_today_m3", min: 0));
    }

    public string Name { get; }

    public WaterSystem System { get; }

    /// <summary>The length of a plan's steps, which divides an hour.</summary>
    public int StepS { get; }

    public int StepCount { get; }

    public PlanSetting Setting { get; }

    /// <summary>The operators' record, if the file names one.</summary>
    public string? RecordPath { get; }

    /// <summary>How to read the tables that the file names. Their default time zone is the system's.</summary>
    public TableReadOptions TableOptions { get; }

    /// <summary>Each reservoir's level at the start of a plan.</summary>
    public IReadOnlyList<double> StartLevelsM { get; }

    /// <summary>Each zone's demand.</summary>
    public IReadOnlyList<Demand> Demands { get; }

    /// <summary>Each reservoir's band: as the file states it, or else from the record, or else null.</summary>
    public IReadOnlyList<LevelBand?> Bands => _bands.Value;

    /// <summary>The paths of this file and of the files that it names.</summary>
    public IReadOnlyList<string> Inputs => _inputPaths;

    /// <exception cref="InputException">The file cannot be used. The message names the line and the cause.</exception>
    public static SystemFile Read(string path, TableReadOptions? options = null) =>
        TomlFile.Read(path, NewestVersion, root => new SystemFile(root, options ?? new TableReadOptions()));

    /// <summary>
    /// The file's own start in Unix seconds, or else the start of the step that <paramref name="now"/> is in.
    /// </summary>
    public long StartS(DateTimeOffset now) => _startS ?? StepStartS(now);

    /// <summary>
    /// The start, in Unix seconds, of the step that a time is in. Steps are counted from the local hour, so that they
    /// line up with a tariff's hours in any time zone.
    /// </summary>
    public long StepStartS(DateTimeOffset time)
    {
        long unixS = time.ToUnixTimeSeconds();
        long sinceMidnightS = (long)TimeZones.At(unixS, System.TimeZone).TimeOfDay.TotalSeconds;
        return unixS - (sinceMidnightS % StepS);
    }

    /// <summary>The request for a plan that starts at a Unix time, from the file's levels and pump states.</summary>
    /// <exception cref="InputException">A demand table or the record cannot be used.</exception>
    public PlanRequest RequestAt(long startS)
    {
        var horizon = new Horizon(startS, StepS, StepCount);
        double[][] demandsM3h = [.. Demands.Select(demand => demand(horizon))];
        return new PlanRequest(System, horizon, StartLevelsM, demandsM3h, Bands, Setting.FlowWeight)
        {
            Pumps = _pumpStates,
            UsedTodayM3 = _usedTodayM3,
        };
    }

    private static DateTimeZone ReadTimeZone(TomlValue name)
    {
        string text = name.AsText();
        try
        {
            return TimeZones.Find(text);
        }
        catch (InputException unknown)
        {
            throw name.Error($"is wrong: {unknown.Message}");
        }
    }

    private static LocalTime ReadDayStart(TomlSection plan) =>
        SystemReader.ParseTimeOfDay(plan.Text("day_start", "00:00"), cause => plan.Error("day_start", cause));

    private static int ReadStepMinutes(TomlSection plan)
    {
        int minutes = plan.WholeNumber("step_min", fallback: 15, min: 1, max: 60);
        return 60 % minutes == 0 ? minutes : throw plan.Error("step_min", "must divide an hour.");
    }

    private static int ReadStepCount(TomlSection plan, int stepS, int flowCount)
    {
        int steps = plan.WholeNumber("hours", fallback: 24, min: 1, max: 168) * (3600 / stepS);
        int maxSteps = Math.Min(MaxSteps, MaxFlowsTimesSteps / Math.Max(1, flowCount));
        return steps <= maxSteps
            ? steps
            : throw plan.Error("step_min", $"gives {steps} steps; the limit for a system of this size is {maxSteps}.");
    }

    private static LevelBand? ReadBand(TomlSection reservoir)
    {
        if (!reservoir.Has("band_m"))
        {
            return null;
        }

        return reservoir.Numbers("band_m", -MaxLevelM, MaxLevelM) is [var lowM, var highM] && lowM <= highM
            ? new LevelBand(lowM, highM)
            : throw reservoir.Error("band_m", "must be a lower and a higher level, as in [3.4, 4.2].");
    }

    private static PumpState ReadPumpState(TomlSection pump) => new(
        IsRunning: pump.Flag("running", fallback: false),
        ForS: 60 * pump.Number("since_min", fallback: double.PositiveInfinity, min: 0),
        StartsToday: pump.WholeNumber("starts_today", fallback: 0, min: 0));

    private LevelBand?[] FindBands()
    {
        if (RecordPath is null || _statedBands.All(band => band is not null))
        {
            return _statedBands;
        }

        OperatingRecord record = OperatingRecord.Read(RecordPath, System, TableOptions);
        return [.. _statedBands.Select((band, reservoir) => band ?? record.Band(reservoir, Setting))];
    }
}
