using EdgePump.Planning.Systems;
using NodaTime;

namespace EdgePump.Planning.Solving;

/// <summary>A request's rules of the clock, turned into step numbers for the model and the search.</summary>
internal sealed class StepRules
{
    private const double SecondsPerDay = 86400;

    private readonly PlanRequest _request;

    public StepRules(PlanRequest request)
    {
        _request = request;
        IEnumerable<int> steps = Enumerable.Range(0, request.Horizon.StepCount);
        Days = [.. steps.GroupBy(step => DayTime(request.Horizon.TimeS(step)).Date).Select(day => day.ToArray())];
        Prices = [.. steps.Select(PriceIn)];
    }

    /// <summary>The steps of each operating day that the plan touches.</summary>
    public int[][] Days { get; }

    /// <summary>Per kWh, by step.</summary>
    public double[] Prices { get; }

    private WaterSystem System => _request.System;

    public double AllowanceM3(int limit, int day)
    {
        double maxM3 = System.Limits[limit].MaxM3;
        double dayGone =
            DayTime(_request.Horizon.StartS).TickOfDay / (double)NodaConstants.TicksPerSecond / SecondsPerDay;
        return day > 0 ? maxM3 : Math.Max(0, maxM3 - _request.UsedTodayM3.GetValueOrDefault(limit, maxM3 * dayGone));
    }

    public int StartsAllowed(int flow, int day) => System.Flows[flow].MaxStartsPerDay is { } most
        ? Math.Max(0, most - (day == 0 ? _request.PumpAtStart(flow).StartsToday : 0))
        : int.MaxValue;

    public int StepsFor(double seconds) => (int)Math.Ceiling(Math.Max(0, seconds) / _request.Horizon.StepS);

    /// <summary>The first steps, in which a group must finish the run or rest that it is in.</summary>
    public int HeldSteps(int flow)
    {
        PumpState state = _request.PumpAtStart(flow);
        return StepsFor((state.IsRunning ? System.Flows[flow].MinRunS : System.Flows[flow].MinRestS) - state.ForS);
    }

    /// <summary>A level that starts inside its margin need not leave it, but may go no further.</summary>
    public LevelBand AllowedLevels(int index)
    {
        Reservoir reservoir = System.Reservoirs[index];
        double startM = _request.StartLevelsM[index];
        return new LevelBand(
            Math.Clamp(startM, reservoir.MinLevelM, reservoir.MinLevelM + reservoir.MarginM),
            Math.Clamp(startM, reservoir.MaxLevelM - reservoir.MarginM, reservoir.MaxLevelM));
    }

    /// <summary>The steps in which a time of day is reached.</summary>
    public IEnumerable<int> StepsReaching(LocalTime time)
    {
        Horizon horizon = _request.Horizon;
        for (LocalDate date = Local(horizon.StartS).Date; date <= Local(horizon.EndS).Date; date = date.PlusDays(1))
        {
            NodaTime.TimeZones.ZoneLocalMapping mapping = System.TimeZone.MapLocal(date + time);
            long atS = (
                mapping.Count == 0 ? mapping.LateInterval.Start : mapping.First().ToInstant()
            ).ToUnixTimeSeconds();
            if (atS > horizon.StartS && atS <= horizon.EndS)
            {
                yield return StepsFor(atS - horizon.StartS) - 1;
            }
        }
    }

    /// <summary>What one m3/h of a flow, for one step, adds to the objective.</summary>
    public double EnergyCost(int flow, int step) =>
        (System.Tariff?.Weight ?? 0) * Prices[step] * System.Flows[flow].KwhPerM3 * _request.Horizon.StepH;

    private double PriceIn(int step)
    {
        LocalTime middle = Local(_request.Horizon.TimeS(step) + (_request.Horizon.StepS / 2)).TimeOfDay;
        return System.Tariff?.Prices is { } prices
            ? (prices.LastOrDefault(price => price.From <= middle) ?? prices[^1]).PerKwh
            : 0;
    }

    private LocalDateTime Local(long unixS) => Instant.FromUnixTimeSeconds(unixS).InZone(System.TimeZone).LocalDateTime;

    private LocalDateTime DayTime(long unixS) => Local(unixS).PlusTicks(-System.DayStart.TickOfDay);
}
