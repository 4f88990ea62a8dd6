using EdgePump.Planning.Systems;

namespace EdgePump.Planning;

/// <summary>
/// An operating plan for a water system: what each supply, pump group and main carries in each step, and the reservoir
/// levels that result. Flows and reservoirs are given by their indexes in the request's system.
/// </summary>
/// <param name="FlowsM3h">Each flow in each step.</param>
/// <param name="LevelsM">Each reservoir's level at the end of each step.</param>
/// <param name="Objective">The value that the <see cref="Planner"/> has minimised.</param>
public sealed record Plan(
    PlanRequest Request,
    IReadOnlyList<double[]> FlowsM3h,
    IReadOnlyList<double[]> LevelsM,
    double Objective)
{
    private const double ObjectiveTolerance = 1e-9;

    /// <summary>It is proved that no plan has a lower objective than this.</summary>
    public double LowerBound { get; init; }

    /// <summary>
    /// The relative optimality gap: the share of the objective that a better plan could save at most.
    /// </summary>
    public double Gap => Objective - LowerBound < ObjectiveTolerance ? 0 : (Objective - LowerBound) / Objective;

    public double InflowM3h(int reservoir, int step) => TotalM3h(flow => flow.ToReservoir == reservoir, step);

    public double OutflowM3h(int reservoir, int step) => TotalM3h(flow => flow.FromReservoir == reservoir, step);

    /// <summary>The whole demand of the zones that a reservoir feeds, whether alone or with others.</summary>
    public double ZoneDemandM3h(int reservoir, int step)
    {
        IEnumerable<Flow> outflows = Request.System.Flows.Where(flow => flow.FromReservoir == reservoir);
        IEnumerable<int> zones = outflows.Select(flow => flow.ToZone).OfType<int>().Distinct();
        return zones.Sum(zone => Request.DemandsM3h[zone][step]);
    }

    public bool IsRunning(int flow, int step) => FlowsM3h[flow][step] > 0;

    /// <summary>Each unbroken run of a pump group, as its first step and the step after its last.</summary>
    public IEnumerable<(int First, int End)> Runs(int flow)
    {
        int stepCount = Request.Horizon.StepCount;
        int first = 0;
        for (int step = 0; step < stepCount; step++)
        {
            if (!IsRunning(flow, step))
            {
                first = step + 1;
            }
            else if (step + 1 == stepCount || !IsRunning(flow, step + 1))
            {
                yield return (first, step + 1);
            }
        }
    }

    /// <summary>The schedule to send to each station that runs one or more of the pump groups.</summary>
    public IReadOnlyList<StationSchedule> StationSchedules()
    {
        IEnumerable<IGrouping<string, int>> groupsByStation = Request.System
            .FlowsWhere(flow => flow.Station is not null)
            .GroupBy(flow => Request.System.Flows[flow].Station!);
        return [.. groupsByStation.Select(groups => ScheduleOf(groups.Key, groups))];
    }

    private StationSchedule ScheduleOf(string station, IEnumerable<int> groups)
    {
        int RunningPumps(int step) =>
            groups.Where(group => IsRunning(group, step)).Sum(group => Request.System.Flows[group].StationPumps);

        Horizon horizon = Request.Horizon;
        int[] pumps = [.. Enumerable.Range(0, horizon.StepCount).Select(RunningPumps)];
        return new StationSchedule(station, horizon.StartS * 1000, horizon.StepS, pumps);
    }

    private double TotalM3h(Func<Flow, bool> isCounted, int step) =>
        Request.System.FlowsWhere(isCounted).Sum(flow => FlowsM3h[flow][step]);
}

/// <summary>The arguments of a station's <c>plan</c> command.</summary>
/// <param name="StartTMs">When the first step begins, in Unix milliseconds.</param>
/// <param name="Pumps">How many pumps the station runs in each step.</param>
public sealed record StationSchedule(string Station, long StartTMs, int StepS, IReadOnlyList<int> Pumps);
