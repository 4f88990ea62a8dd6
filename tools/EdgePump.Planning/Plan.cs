using EdgePump.Planning.Systems;

namespace EdgePump.Planning;

/// <summary>What each flow carries in each step, and the levels that follow.</summary>
/// <param name="FlowsM3h">By flow, then by step.</param>
/// <param name="LevelsM">By reservoir, then at each step's end.</param>
public sealed record Plan(
    PlanRequest Request,
    IReadOnlyList<double[]> FlowsM3h,
    IReadOnlyList<double[]> LevelsM,
    double Objective)
{
    private const double Negligible = 1e-9;

    /// <summary>No plan has a lower objective.</summary>
    public double LowerBound { get; init; }

    /// <summary>The share of the objective that a better plan could at most save.</summary>
    public double Gap => Objective - LowerBound < Negligible ? 0 : (Objective - LowerBound) / Objective;

    public double InflowM3h(int reservoir, int step) => Total(flow => flow.ToReservoir == reservoir, step);

    public double OutflowM3h(int reservoir, int step) => Total(flow => flow.FromReservoir == reservoir, step);

    /// <summary>The whole demand of the zones that a reservoir feeds, alone or with others.</summary>
    public double ZoneDemandM3h(int reservoir, int step) => Request.System.Flows
        .Where(flow => flow.FromReservoir == reservoir).Select(flow => flow.ToZone).OfType<int>().Distinct()
        .Sum(zone => Request.DemandsM3h[zone][step]);

    public bool IsRunning(int flow, int step) => FlowsM3h[flow][step] > 0;

    /// <summary>Each unbroken run of a pump group, as its first step and the step after its last.</summary>
    public IEnumerable<(int First, int End)> Runs(int flow)
    {
        for (int step = 0, first = 0, steps = Request.Horizon.StepCount; step < steps; step++)
        {
            if (!IsRunning(flow, step))
            {
                first = step + 1;
            }
            else if (step + 1 == steps || !IsRunning(flow, step + 1))
            {
                yield return (first, step + 1);
            }
        }
    }

    /// <summary>For each station that runs a pump group, how many pumps it runs in each step.</summary>
    public IReadOnlyList<StationSchedule> StationSchedules()
    {
        IReadOnlyList<Flow> flows = Request.System.Flows;
        Horizon horizon = Request.Horizon;
        int[] Counts(IEnumerable<int> groups) => [.. Enumerable.Range(0, horizon.StepCount)
            .Select(step => groups.Where(group => IsRunning(group, step)).Sum(group => flows[group].StationPumps))];
        return [.. Request.System.FlowsWhere(flow => flow.Station is not null).GroupBy(flow => flows[flow].Station!)
            .Select(groups => new StationSchedule(groups.Key, horizon.StartS * 1000, horizon.StepS, Counts(groups)))];
    }

    private double Total(Func<Flow, bool> isCounted, int step) =>
        Request.System.FlowsWhere(isCounted).Sum(flow => FlowsM3h[flow][step]);
}

/// <summary>The arguments of a station's <c>plan</c> command.</summary>
public sealed record StationSchedule(string Station, long StartTMs, int StepS, IReadOnlyList<int> Pumps);
