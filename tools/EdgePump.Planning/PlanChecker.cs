using EdgePump.Planning.Systems;
using NodaTime;

namespace EdgePump.Planning;

/// <summary>
/// The result of checking a plan: every rule that it breaks, and its objective computed from its flows.
/// </summary>
/// <param name="Breaches">One description for each rule and step. It is empty for a valid plan.</param>
/// <param name="OutsideBandM">Each level's distance outside its band, summed over the reservoirs and the steps.</param>
/// <param name="FlowChangeM3h">The even flows' changes from step to step, summed.</param>
/// <param name="EnergyCost">The energy's cost at the tariff's prices.</param>
/// <param name="Objective">OutsideBandM + the flow weight * FlowChangeM3h + the tariff's weight * EnergyCost.</param>
public sealed record PlanVerdict(
    IReadOnlyList<string> Breaches,
    double OutsideBandM,
    double FlowChangeM3h,
    double EnergyKwh,
    double EnergyCost,
    double Objective);

/// <summary>
/// Verifies a plan by simulating its flows step by step and testing every rule of the system. It deliberately shares no
/// code with the optimisation model or the search, so that a fault in those cannot also hide here.
/// </summary>
public sealed class PlanChecker
{
    private const double LevelToleranceM = 1e-4;
    private const double FlowToleranceM3h = 1e-2;
    private const double VolumeToleranceM3 = 0.1;
    private const double AbsoluteObjectiveTolerance = 1e-5;
    private const double RelativeObjectiveTolerance = 1e-4;

    private readonly Plan _plan;
    private readonly PlanRequest _request;
    private readonly WaterSystem _system;
    private readonly List<string> _breaches = [];
    private double _outsideBandM;
    private double _flowChangeM3h;
    private double _energyKwh;
    private double _energyCost;

    private PlanChecker(Plan plan)
    {
        _plan = plan;
        _request = plan.Request;
        _system = plan.Request.System;
    }

    private int StepCount => _request.Horizon.StepCount;

    private double StepH => _request.Horizon.StepS / 3600.0;

    /// <summary>Checks every rule, and also that the plan states its own levels and objective correctly.</summary>
    public static PlanVerdict Check(Plan plan) => new PlanChecker(plan).CheckAll();

    private static bool IsWithin(double value, double low, double high, double tolerance) =>
        value >= low - tolerance && value <= high + tolerance;

    private static bool IsNear(double value, double expected, double tolerance) =>
        IsWithin(value, expected, expected, tolerance);

    private PlanVerdict CheckAll()
    {
        for (int reservoir = 0; reservoir < _system.Reservoirs.Count; reservoir++)
        {
            CheckReservoir(reservoir);
        }

        for (int flow = 0; flow < _system.Flows.Count; flow++)
        {
            CheckFlow(flow);
        }

        for (int limit = 0; limit < _system.Limits.Count; limit++)
        {
            CheckDailyLimit(limit);
        }

        for (int step = 0; step < StepCount; step++)
        {
            CheckDemandsAndMixes(step);
        }

        double objective =
            _outsideBandM + (_request.FlowWeight * _flowChangeM3h) + ((_system.Tariff?.Weight ?? 0) * _energyCost);
        if (!IsNear(_plan.Objective, objective, AbsoluteObjectiveTolerance + (RelativeObjectiveTolerance * objective)))
        {
            _breaches.Add($"the objective is {objective}, not {_plan.Objective}");
        }

        return new PlanVerdict(_breaches, _outsideBandM, _flowChangeM3h, _energyKwh, _energyCost, objective);
    }

    private void CheckReservoir(int index)
    {
        Reservoir reservoir = _system.Reservoirs[index];
        int Direction(Flow flow) => (flow.ToReservoir == index ? 1 : 0) - (flow.FromReservoir == index ? 1 : 0);

        // A level that starts inside the margin may stay there, but may not go further into it.
        double levelM = _request.StartLevelsM[index];
        double minM = Math.Max(reservoir.MinLevelM, Math.Min(levelM, reservoir.MinLevelM + reservoir.MarginM));
        double maxM = Math.Min(reservoir.MaxLevelM, Math.Max(levelM, reservoir.MaxLevelM - reservoir.MarginM));

        // This never goes back, so a recovery is not due a second time in the hour that the clocks repeat.
        LocalDateTime latestTime = LocalTimeAfter(0);
        for (int step = 0; step < StepCount; step++)
        {
            levelM += SumOfFlowsM3h(step, Direction) * StepH / reservoir.AreaM2;
            Expect(IsNear(_plan.LevelsM[index][step], levelM, LevelToleranceM), reservoir.Id, "does not balance", step);
            Expect(IsWithin(levelM, minM, maxM, LevelToleranceM), reservoir.Id, "is outside its limits", step);

            LocalDateTime stepEnd = LocalTimeAfter(step + 1);
            foreach (Recovery recovery in reservoir.Recoveries)
            {
                LocalDateTime lastDue = stepEnd.Date.PlusDays(stepEnd.TimeOfDay < recovery.At ? -1 : 0) + recovery.At;
                if (lastDue > latestTime)
                {
                    Expect(levelM >= recovery.LevelM - LevelToleranceM, reservoir.Id, "has not recovered", step);
                }
            }

            latestTime = LocalDateTime.Max(latestTime, stepEnd);
            if (_request.Bands[index] is { } band)
            {
                _outsideBandM += Math.Abs(levelM - Math.Clamp(levelM, band.LowM, band.HighM));
            }
        }
    }

    private void CheckFlow(int index)
    {
        Flow flow = _system.Flows[index];
        double[] flowsM3h = _plan.FlowsM3h[index];
        for (int step = 0; step < StepCount; step++)
        {
            bool isPossible = flow.Kind == FlowKind.Pump
                ? flowsM3h[step] == 0 || IsNear(flowsM3h[step], flow.MaxM3h, FlowToleranceM3h)
                : IsWithin(flowsM3h[step], flow.MinM3h, flow.MaxM3h, FlowToleranceM3h);
            Expect(isPossible, flow.Id, "has a flow that it cannot carry", step);
            if (flow.OnlyWith is { } lead && flowsM3h[step] != 0)
            {
                Expect(_plan.FlowsM3h[lead][step] > 0, flow.Id, "runs alone", step);
            }

            if (flow.IsKeptEven && step > 0)
            {
                _flowChangeM3h += Math.Abs(flowsM3h[step] - flowsM3h[step - 1]);
            }

            double energyKwh = flow.KwhPerM3 * flowsM3h[step] * StepH;
            _energyKwh += energyKwh;
            _energyCost += energyKwh * PricePerKwh(step);
        }

        if (flow.Kind == FlowKind.Pump)
        {
            PumpState initial = _request.Pumps.GetValueOrDefault(index, new PumpState(IsRunning: false));
            CheckStartsAndStops(flow, flowsM3h, initial);
        }
    }

    private void CheckStartsAndStops(Flow pump, double[] flowsM3h, PumpState initial)
    {
        bool wasRunning = initial.IsRunning;
        double sinceSwitchS = initial.ForS;
        var startsOnDay = new Dictionary<LocalDate, int> { [OperatingDay(0)] = initial.StartsToday };
        for (int step = 0; step < StepCount; step++)
        {
            bool isRunning = flowsM3h[step] > 0;
            if (wasRunning && !isRunning)
            {
                Expect(sinceSwitchS >= pump.MinRunS, pump.Id, "stops too soon", step);
                sinceSwitchS = 0;
            }
            else if (!wasRunning && isRunning)
            {
                Expect(sinceSwitchS >= pump.MinRestS, pump.Id, "starts too soon", step);
                sinceSwitchS = 0;

                LocalDate day = OperatingDay(step);
                startsOnDay[day] = startsOnDay.GetValueOrDefault(day) + 1;
                Expect(startsOnDay[day] <= (pump.MaxStartsPerDay ?? int.MaxValue), pump.Id, "starts too often", step);
            }

            wasRunning = isRunning;
            sinceSwitchS += _request.Horizon.StepS;
        }
    }

    private void CheckDailyLimit(int index)
    {
        // Unless the request says what was used before the plan, that is in proportion to the time that has passed.
        DailyLimit limit = _system.Limits[index];
        LocalDateTime dayStart = OperatingDay(0) + _system.DayStart;
        double elapsedShare = Period.Between(dayStart, LocalTimeAfter(0), PeriodUnits.Seconds).Seconds / 86400.0;
        double usedM3 = _request.UsedTodayM3.GetValueOrDefault(index, elapsedShare * limit.MaxM3);

        var drawnM3 = new Dictionary<LocalDate, double> { [OperatingDay(0)] = Math.Min(usedM3, limit.MaxM3) };
        for (int step = 0; step < StepCount; step++)
        {
            LocalDate day = OperatingDay(step);
            drawnM3[day] = drawnM3.GetValueOrDefault(day) + limit.Flows.Sum(flow => _plan.FlowsM3h[flow][step] * StepH);
            Expect(drawnM3[day] <= limit.MaxM3 + VolumeToleranceM3, limit.Id, "is exceeded", step);
        }
    }

    private void CheckDemandsAndMixes(int step)
    {
        foreach ((int index, Zone zone) in _system.Zones.Index())
        {
            double suppliedM3h = SumOfFlowsM3h(step, flow => flow.ToZone == index ? 1 : 0);
            double surplusM3h = suppliedM3h - _request.DemandsM3h[index][step];
            Expect(IsNear(surplusM3h, 0, FlowToleranceM3h), zone.Id, "does not get its demand", step);
        }

        foreach (FlowMix mix in _system.Mixes)
        {
            double mixedM3h = mix.Terms.Sum(term => term.Factor * _plan.FlowsM3h[term.Flow][step]);
            Expect(IsWithin(mixedM3h, mix.MinM3h, mix.MaxM3h, FlowToleranceM3h), mix.Id, "is outside its range", step);
        }
    }

    /// <summary>
    /// The latest price that has begun by the middle of a step, or else the last one of the day before.
    /// </summary>
    private double PricePerKwh(int step)
    {
        LocalTime middle = LocalTimeAfter(step + 0.5).TimeOfDay;
        Price? inForce = _system.Tariff?.Prices.MaxBy(price => (HasBegun: price.From <= middle, price.From));
        return inForce?.PerKwh ?? 0;
    }

    private double SumOfFlowsM3h(int step, Func<Flow, int> sign) =>
        _system.Flows.Select((flow, index) => sign(flow) * _plan.FlowsM3h[index][step]).Sum();

    private LocalDateTime LocalTimeAfter(double steps)
    {
        long unixS = _request.Horizon.StartS + (long)(steps * _request.Horizon.StepS);
        return Instant.FromUnixTimeSeconds(unixS).InZone(_system.TimeZone).LocalDateTime;
    }

    /// <summary>The date on which a step's operating day began.</summary>
    private LocalDate OperatingDay(int step)
    {
        LocalDateTime stepStart = LocalTimeAfter(step);
        return stepStart.TimeOfDay < _system.DayStart ? stepStart.Date.PlusDays(-1) : stepStart.Date;
    }

    private void Expect(bool holds, string id, string breach, int step)
    {
        if (!holds)
        {
            _breaches.Add($"'{id}' {breach} in step {step + 1}");
        }
    }
}
