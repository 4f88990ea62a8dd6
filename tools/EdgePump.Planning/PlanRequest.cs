using EdgePump.Planning.Systems;

namespace EdgePump.Planning;

/// <summary>All the inputs of one plan. Its lists are in the order of the system's reservoirs and zones.</summary>
/// <param name="StartLevelsM">Each reservoir's level at the start of the horizon.</param>
/// <param name="DemandsM3h">Each zone's demand in each step.</param>
/// <param name="Bands">
/// Each reservoir's preferred range of levels, or null if any level within its limits will do.
/// </param>
/// <param name="FlowWeight">
/// The objective's weight on the flows that are to be kept even: a change of 1 m3/h costs as much as a level that is
/// this many metres outside its band for one step.
/// </param>
public sealed record PlanRequest(
    WaterSystem System,
    Horizon Horizon,
    IReadOnlyList<double> StartLevelsM,
    IReadOnlyList<double[]> DemandsM3h,
    IReadOnlyList<LevelBand?> Bands,
    double FlowWeight)
{
    /// <summary>
    /// The pump groups' states at the start, by flow index. One that is not listed has long been off.
    /// </summary>
    public IReadOnlyDictionary<int, PumpState> Pumps { get; init; } = new Dictionary<int, PumpState>();

    /// <summary>
    /// The volume already drawn today against each daily limit, by its index. A limit that is not listed is taken to
    /// have been used in proportion to the part of the day that has passed.
    /// </summary>
    public IReadOnlyDictionary<int, double> UsedTodayM3 { get; init; } = new Dictionary<int, double>();

    public PumpState PumpAtStart(int flow) => Pumps.GetValueOrDefault(flow) ?? new PumpState(IsRunning: false);
}

/// <summary>The period that a plan covers, divided into equal steps. Times are in Unix seconds.</summary>
public sealed record Horizon(long StartS, int StepS, int StepCount)
{
    /// <summary>The length of a step in hours.</summary>
    public double StepH => StepS / 3600.0;

    public long EndS => TimeS(StepCount);

    /// <summary>When a step begins.</summary>
    public long TimeS(int step) => StartS + ((long)step * StepS);
}

/// <summary>A pump group's state at the start of a plan.</summary>
/// <param name="ForS">How long it has been running, or resting.</param>
/// <param name="StartsToday">How often it has started in the present operating day.</param>
public sealed record PumpState(bool IsRunning, double ForS = double.PositiveInfinity, int StartsToday = 0);
