using EdgePump.Planning.Systems;
using NodaTime;
using NodaTime.TimeZones;

namespace EdgePump.Planning.Solving;

/// <summary>
/// Translates the rules of a plan request from clock times and durations into the plan's numbered steps. The
/// mixed-integer model and the simulated annealing both use it, so that they solve the same problem.
/// </summary>
internal sealed class DiscretisedRules
{
    private const double SecondsPerDay = 86400;

    private readonly PlanRequest _request;

    public DiscretisedRules(PlanRequest request)
    {
        _request = request;
        IEnumerable<int> steps = Enumerable.Range(0, request.Horizon.StepCount);
        LocalDate DayOf(int step) => OperatingTimeAt(request.Horizon.TimeS(step)).Date;
        StepsOfDay = [.. steps.GroupBy(DayOf).Select(day => day.ToArray())];
        PricesPerKwh = [.. steps.Select(PriceIn)];
    }

    /// <summary>
    /// The steps of each operating day that the plan touches. Such a day begins at the system's day start.
    /// </summary>
    public int[][] StepsOfDay { get; }

    /// <summary>The tariff's price at the middle of each step, or zero without a tariff.</summary>
    public double[] PricesPerKwh { get; }

    private WaterSystem System => _request.System;

    /// <summary>
    /// The volume that a daily limit allows on one day of the plan. On the first, that is less what has been used. If
    /// the request does not say how much that is, it is the limit's share for the part of the day that has passed.
    /// </summary>
    public double AllowanceM3(int limit, int day)
    {
        double maxM3 = System.Limits[limit].MaxM3;
        if (day > 0)
        {
            return maxM3;
        }

        double elapsedS = OperatingTimeAt(_request.Horizon.StartS).TickOfDay / (double)NodaConstants.TicksPerSecond;
        double usedM3 = _request.UsedTodayM3.GetValueOrDefault(limit, maxM3 * (elapsedS / SecondsPerDay));
        return Math.Max(0, maxM3 - usedM3);
    }

    /// <summary>How often a pump group may start on one day of the plan.</summary>
    public int StartsAllowed(int flow, int day)
    {
        if (System.Flows[flow].MaxStartsPerDay is not { } maxStarts)
        {
            return int.MaxValue;
        }

        int earlierStarts = day == 0 ? _request.PumpAtStart(flow).StartsToday : 0;
        return Math.Max(0, maxStarts - earlierStarts);
    }

    /// <summary>A duration in whole steps, rounded up.</summary>
    public int StepsFor(double seconds) => (int)Math.Ceiling(Math.Max(0, seconds) / _request.Horizon.StepS);

    /// <summary>For how many steps a pump group must stay as it is, to complete its minimum run or rest.</summary>
    public int LockedSteps(int flow)
    {
        PumpState state = _request.PumpAtStart(flow);
        int minimumS = state.IsRunning ? System.Flows[flow].MinRunS : System.Flows[flow].MinRestS;
        return StepsFor(minimumS - state.ForS);
    }

    /// <summary>
    /// A reservoir's hard limits, narrowed by its margin. A level that starts inside the margin need not leave it, but
    /// may not go further into it.
    /// </summary>
    public LevelBand AllowedLevels(int index)
    {
        Reservoir reservoir = System.Reservoirs[index];
        double startM = _request.StartLevelsM[index];
        return new LevelBand(
            Math.Clamp(startM, reservoir.MinLevelM, reservoir.MinLevelM + reservoir.MarginM),
            Math.Clamp(startM, reservoir.MaxLevelM - reservoir.MarginM, reservoir.MaxLevelM));
    }

    /// <summary>The steps during which, or at whose end, the local clock reaches a time of day.</summary>
    public IEnumerable<int> StepsReaching(LocalTime time)
    {
        Horizon horizon = _request.Horizon;
        LocalDate lastDate = LocalTimeAt(horizon.EndS).Date;
        for (LocalDate date = LocalTimeAt(horizon.StartS).Date; date <= lastDate; date = date.PlusDays(1))
        {
            // A time that the clocks skip is reached when they jump. One that they repeat counts the first time.
            ZoneLocalMapping mapping = System.TimeZone.MapLocal(date + time);
            Instant reached = mapping.Count == 0 ? mapping.LateInterval.Start : mapping.First().ToInstant();
            long reachedS = reached.ToUnixTimeSeconds();
            if (reachedS > horizon.StartS && reachedS <= horizon.EndS)
            {
                yield return StepsFor(reachedS - horizon.StartS) - 1;
            }
        }
    }

    /// <summary>What the energy for 1 m3/h of a flow, during one step, adds to the objective.</summary>
    public double EnergyCost(int flow, int step) =>
        (System.Tariff?.Weight ?? 0) * PricesPerKwh[step] * System.Flows[flow].KwhPerM3 * _request.Horizon.StepH;

    private double PriceIn(int step)
    {
        if (System.Tariff?.Prices is not { } prices)
        {
            return 0;
        }

        // Before the day's first price, the last one of the day before still holds.
        LocalTime middle = LocalTimeAt(_request.Horizon.TimeS(step) + (_request.Horizon.StepS / 2)).TimeOfDay;
        Price inForce = prices.LastOrDefault(price => price.From <= middle) ?? prices[^1];
        return inForce.PerKwh;
    }

    private LocalDateTime LocalTimeAt(long unixS) =>
        Instant.FromUnixTimeSeconds(unixS).InZone(System.TimeZone).LocalDateTime;

    /// <summary>The local time, shifted so that the operating day begins at midnight.</summary>
    private LocalDateTime OperatingTimeAt(long unixS) => LocalTimeAt(unixS).PlusTicks(-System.DayStart.TickOfDay);
}
