using EdgePump.Planning;
using EdgePump.Planning.Systems;

namespace EdgePump.Companion.Plans;

/// <summary>The latest proposed plan and the approved plan, as the page and the API show them.</summary>
/// <param name="Problem">Why the last attempt gave no proposal.</param>
public sealed record PlanStatus(LivePlan? Proposal, LivePlan? InForce, string? Problem);

/// <summary>One reservoir's levels under a plan, and the station that measures them.</summary>
/// <param name="LevelsM">At the plan's start, and at the end of each step.</param>
public sealed record PlannedLevels(
    string Id, string Station, double MinLevelM, double MaxLevelM, LevelBand? Band, IReadOnlyList<double> LevelsM);

/// <summary>A station's answer to a plan, or to its withdrawal.</summary>
/// <param name="Unanswered">No answer came in time, so the station may have obeyed all the same.</param>
public sealed record Delivery(string Station, bool Ok, string? Reason, bool Unanswered = false);

/// <summary>
/// A pump schedule as it is shown, sent and stored, with the reservoir levels that it should give. Its id is when it
/// was made, in Unix milliseconds.
/// </summary>
public sealed record LivePlan(
    long Id, long StartTMs, int StepS, IReadOnlyList<PlannedLevels> Reservoirs, IReadOnlyList<StationSchedule> Stations)
{
    /// <summary>The value that the optimiser minimised.</summary>
    public double Objective { get; init; }

    /// <summary>The relative optimality gap: by how much the best possible plan could be better.</summary>
    public double Gap { get; init; }

    public double EnergyKwh { get; init; }

    /// <summary>Null without a tariff.</summary>
    public double? EnergyCost { get; init; }

    /// <summary>
    /// The share of each reservoir's range by which its recovery levels were lowered, because no plan could reach them.
    /// </summary>
    public double EasedShare { get; init; }

    /// <summary>
    /// The flow in each step, by id, of every main and pump that someone must set. They are not sent anywhere.
    /// </summary>
    public IReadOnlyDictionary<string, double[]> OperatorFlowsM3h { get; init; } = new Dictionary<string, double[]>();

    public string? ApprovedBy { get; init; }

    public long? ApprovedTMs { get; init; }

    public IReadOnlyList<Delivery> Deliveries { get; init; } = [];

    public long EndTMs => TimeOf(Reservoirs[0].LevelsM.Count - 1);

    public long TimeOf(int step) => StartTMs + (1000L * StepS * step);

    /// <summary>The planned level at a time, interpolated between steps.</summary>
    public double LevelAtM(PlannedLevels reservoir, long tMs)
    {
        double steps = (Math.Clamp(tMs, StartTMs, EndTMs) - StartTMs) / (1000.0 * StepS);
        return double.Lerp(reservoir.LevelsM[(int)steps], reservoir.LevelsM[(int)Math.Ceiling(steps)], steps % 1);
    }

    internal static LivePlan From(Plan plan, long id)
    {
        PlanRequest request = plan.Request;
        PlanVerdict verdict = PlanChecker.Check(plan);
        PlannedLevels Levels(Reservoir reservoir, int index) => new(
            reservoir.Id, reservoir.Station!, reservoir.MinLevelM, reservoir.MaxLevelM, request.Bands[index],
            [request.StartLevelsM[index], .. plan.LevelsM[index]]);
        PlannedLevels[] reservoirs = [.. request.System.Reservoirs.Select(Levels)];
        long startTMs = 1000 * request.Horizon.StartS;
        return new LivePlan(id, startTMs, request.Horizon.StepS, reservoirs, plan.StationSchedules())
        {
            Objective = plan.Objective,
            Gap = plan.Gap,
            OperatorFlowsM3h = request.System.FlowsWhere(flow => IsLeftToOperators(flow, request.System))
                .ToDictionary(flow => request.System.Flows[flow].Id, flow => plan.FlowsM3h[flow]),
            EnergyKwh = verdict.EnergyKwh,
            EnergyCost = request.System.Tariff is null ? null : verdict.EnergyCost,
        };
    }

    // Nobody sets a supply's agreed flow, or a zone's only main, which carries whatever the consumers draw.
    private static bool IsLeftToOperators(Flow flow, WaterSystem system) => flow switch
    {
        { Station: not null } or { Kind: FlowKind.Supply } => false,
        { Kind: FlowKind.Main, ToZone: { } zone } =>
            system.Flows.Count(feed => feed.Kind == FlowKind.Main && feed.ToZone == zone) > 1,
        _ => true,
    };
}
