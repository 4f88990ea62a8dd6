using EdgePump.Planning.Systems;

namespace EdgePump.Planning;

/// <summary>Equal steps from a start in Unix seconds.</summary>
public sealed record Horizon(long StartS, int StepS, int StepCount)
{
    public double StepH => StepS / 3600.0;

    public long EndS => TimeS(StepCount);

    /// <summary>When a step begins.</summary>
    public long TimeS(int step) => StartS + ((long)step * StepS);
}

/// <summary>A pump group at the plan's start: how long it has been as it is, and its starts so far today.</summary>
public sealed record PumpState(bool IsRunning, double ForS = double.PositiveInfinity, int StartsToday = 0);

/// <summary>All that one plan is made from. Lists follow the order of the system's own.</summary>
/// <param name="DemandsM3h">By zone, then by step.</param>
/// <param name="Bands">Null for a reservoir that may use all its depth.</param>
/// <param name="FlowWeight">The metres outside a band that one m3/h of change in an even flow is worth.</param>
public sealed record PlanRequest(
    WaterSystem System,
    Horizon Horizon,
    IReadOnlyList<double> StartLevelsM,
    IReadOnlyList<double[]> DemandsM3h,
    IReadOnlyList<LevelBand?> Bands,
    double FlowWeight)
{
    /// <summary>By flow. A group that is not listed has long been off.</summary>
    public IReadOnlyDictionary<int, PumpState> Pumps { get; init; } = new Dictionary<int, PumpState>();

    /// <summary>By daily limit. For one that is not listed, the day so far is taken to have used its share.</summary>
    public IReadOnlyDictionary<int, double> UsedTodayM3 { get; init; } = new Dictionary<int, double>();

    public PumpState PumpAtStart(int flow) => Pumps.GetValueOrDefault(flow) ?? new PumpState(false);
}
