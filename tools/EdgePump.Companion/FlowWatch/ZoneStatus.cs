using EdgePump.Bursts.Flow;
using EdgePump.Bursts.Flow.Watching;

namespace EdgePump.Companion.FlowWatch;

public enum ZoneState
{
    /// <summary>There is not yet enough history to train on.</summary>
    Learning,
    Normal,
    Alarm,

    /// <summary>The meters have given nothing usable for hours.</summary>
    Blind,
}

/// <summary>A zone as the page and the API show it. NaN is not known.</summary>
public sealed record ZoneStatus(string Id, string Name, ZoneState State)
{
    /// <summary>Days of usable readings in the last 18 weeks.</summary>
    public double HistoryDays { get; init; }

    public long? TrainedTMs { get; init; }

    public double NightFlowM3h { get; init; } = double.NaN;

    public double NightFlowChangePerWeekM3h { get; init; } = double.NaN;

    public NightTrend NightTrend { get; init; }

    /// <summary>The last two days.</summary>
    public IReadOnlyList<FlowSample> Measured { get; init; } = [];

    /// <summary>
    /// Yesterday as it was forecast at its midnight, then today and tomorrow as they were at today's.
    /// </summary>
    public IReadOnlyList<ForecastSample> Forecast { get; init; } = [];

    public IReadOnlyList<FlowSample> Nights { get; init; } = [];

    /// <summary>The latest, newest first.</summary>
    public IReadOnlyList<ZoneAlarm> Alarms { get; init; } = [];
}

public sealed record FlowSample(long TMs, double FlowM3h);

public sealed record ForecastSample(long TMs, double FlowM3h, double LowM3h, double HighM3h);

/// <param name="TMs">When it was raised.</param>
/// <param name="BurstId">The located burst that it began with, if any.</param>
public sealed record ZoneAlarm(
    long TMs,
    long OnsetTMs,
    long EndTMs,
    AlarmState State,
    FlowModel Model,
    double ExcessM3h,
    double VolumeM3,
    long? BurstId);
