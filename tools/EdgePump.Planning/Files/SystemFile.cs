using EdgePump.Common;
using EdgePump.Planning.Systems;
using EdgePump.Tables;
using NodaTime;

namespace EdgePump.Planning.Files;

/// <summary>
/// The three numbers that set a plan's character: the quantiles of the band, and the weight of even flows.
/// </summary>
public sealed record PlanSetting(double UpperQuantile, double LowerQuantile, double FlowWeight);

/// <summary>A system's TOML file: the system, how it is to be planned, and the state that it starts from.</summary>
public sealed class SystemFile
{
    public const int NewestVersion = 1;

    private const int MostSteps = 672;
    private const int MostFlowSteps = 20_000;

    private readonly List<string> _inputs;
    private readonly long? _startS;
    private readonly LevelBand?[] _statedBands;
    private readonly Dictionary<int, PumpState> _pumps;
    private readonly Dictionary<int, double> _usedTodayM3;
    private readonly Lazy<LevelBand?[]> _bands;

    private SystemFile(TomlSection root, TableReadOptions options)
    {
        var reader = new SystemReader(root);
        TomlSection plan = root.Table("plan");
        DateTimeZone zone = plan.Find("timezone") is { } name ? FindZone(name) : options.Zone ?? DateTimeZone.Utc;
        _inputs = [root.Path];
        Name = root.Text("name", Path.GetFileNameWithoutExtension(root.Path));
        System = reader.Read() with
        {
            TimeZone = zone,
            DayStart = SystemReader.Clock(plan.Text("day_start", "00:00"), cause => plan.Error("day_start", cause))
        };
        TableOptions = options with { Zone = options.Zone ?? zone };
        (StepS, StepCount) = ReadSteps(plan, System);
        _startS = plan.Find("start") is { } start
            ? (long)TimeZones.ParseIso(start.AsText(), zone, $"{root.Path}, line {start.Line}")
            : null;
        Setting = new PlanSetting(
            plan.Number("upper_quantile", 0.9, 0.5, 1), plan.Number("lower_quantile", 0.05, 0, 0.5),
            plan.Number("flow_weight", 1e-5, 0, 1000));
        RecordPath = plan.OptionalFilePath("record");
        _inputs.AddRange(RecordPath is null ? [] : [RecordPath]);

        IReadOnlyList<TomlSection> reservoirs = root.Tables("reservoir");
        StartLevelsM = [.. reservoirs.Select(section => section.Number("start_level_m", min: -1e4, max: 1e4))];
        _statedBands = [.. reservoirs.Select(ReadBand)];
        _bands = new Lazy<LevelBand?[]>(FindBands);
        Demands = [.. root.Tables("zone").Select(section => Files.Demands.Read(section, zone, TableOptions, _inputs))];
        _pumps = System.FlowsWhere(flow => flow.Kind == FlowKind.Pump)
            .ToDictionary(pump => pump, pump => ReadState(reader.FlowSections[pump].Section));
        _usedTodayM3 = root.Tables("limit").Index().Where(limit => limit.Item.Has("used_today_m3"))
            .ToDictionary(limit => limit.Index, limit => limit.Item.Number("used_today_m3", min: 0));
    }

    public string Name { get; }

    public WaterSystem System { get; }

    public int StepS { get; }

    public int StepCount { get; }

    public PlanSetting Setting { get; }

    /// <summary>The operators' record, if the file names one.</summary>
    public string? RecordPath { get; }

    public TableReadOptions TableOptions { get; }

    public IReadOnlyList<double> StartLevelsM { get; }

    /// <summary>By zone.</summary>
    public IReadOnlyList<Demand> Demands { get; }

    /// <summary>As stated, or else from the record.</summary>
    public IReadOnlyList<LevelBand?> Bands => _bands.Value;

    /// <summary>This file and those that it names.</summary>
    public IReadOnlyList<string> Inputs => _inputs;

    public static SystemFile Read(string path, TableReadOptions? options = null) =>
        TomlFile.Read(path, NewestVersion, root => new SystemFile(root, options ?? new TableReadOptions()));

    /// <summary>The file's own start, or else the beginning of the step that <paramref name="now"/> lies in.</summary>
    public long StartS(DateTimeOffset now) => _startS ?? StepStartS(now);

    /// <summary>
    /// Steps are counted from the local hour, so that a tariff's hours and a plan's steps agree in any time zone.
    /// </summary>
    public long StepStartS(DateTimeOffset time) =>
        time.ToUnixTimeSeconds()
        - ((long)TimeZones.At(time.ToUnixTimeSeconds(), System.TimeZone).TimeOfDay.TotalSeconds % StepS);

    public PlanRequest RequestAt(long startS)
    {
        var horizon = new Horizon(startS, StepS, StepCount);
        return new PlanRequest(
            System, horizon, StartLevelsM, [.. Demands.Select(demand => demand(horizon))], Bands, Setting.FlowWeight)
        {
            Pumps = _pumps,
            UsedTodayM3 = _usedTodayM3,
        };
    }

    private static DateTimeZone FindZone(TomlValue name)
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

    private static (int StepS, int StepCount) ReadSteps(TomlSection plan, WaterSystem system)
    {
        int minutes = plan.WholeNumber("step_min", 15, 1, 60);
        int steps = 60 % minutes == 0
            ? plan.WholeNumber("hours", 24, 1, 168) * (60 / minutes)
            : throw plan.Error("step_min", "must divide an hour.");
        int mostSteps = Math.Min(MostSteps, MostFlowSteps / Math.Max(1, system.Flows.Count));
        return steps <= mostSteps
            ? (60 * minutes, steps)
            : throw plan.Error("step_min", $"gives {steps} steps; the limit for a system of this size is {mostSteps}.");
    }

    private static LevelBand? ReadBand(TomlSection reservoir) => !reservoir.Has("band_m") ? null
        : reservoir.Numbers("band_m", -1e4, 1e4) is [var lowM, var highM] && lowM <= highM
            ? new LevelBand(lowM, highM)
            : throw reservoir.Error("band_m", "must be a lower and a higher level, as in [3.4, 4.2].");

    private static PumpState ReadState(TomlSection pump) => new(
        pump.Flag("running", false),
        60 * pump.Number("since_min", double.PositiveInfinity, 0),
        pump.WholeNumber("starts_today", 0, 0));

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
