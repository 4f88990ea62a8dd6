using EdgePump.Planning.Systems;
using NodaTime;

namespace EdgePump.Planning;

/// <summary>A plan's terms, worked out again from its flows, and every rule that it breaks.</summary>
/// <param name="OutsideBandM">Each level's distance outside its band, summed over reservoirs and steps.</param>
/// <param name="FlowChangeM3h">The even flows' changes from step to step, summed.</param>
public sealed record PlanVerdict(
    IReadOnlyList<string> Breaches,
    double OutsideBandM,
    double FlowChangeM3h,
    double EnergyKwh,
    double EnergyCost,
    double Objective);

/// <summary>
/// Walks through a plan step by step. It uses nothing from the model or the search, so their faults cannot hide in it.
/// </summary>
public sealed class PlanChecker
{
    private const double LevelToleranceM = 1e-4;
    private const double FlowToleranceM3h = 1e-2;
    private const double VolumeToleranceM3 = 0.1;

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

    private int Steps => _request.Horizon.StepCount;

    private double Hours => _request.Horizon.StepS / 3600.0;

    public static PlanVerdict Check(Plan plan) => new PlanChecker(plan).Walk();

    private static bool IsWithin(double value, double low, double high, double tolerance) =>
        value >= low - tolerance && value <= high + tolerance;

    private PlanVerdict Walk()
    {
        ForEach(_system.Reservoirs.Count, CheckReservoir);
        ForEach(_system.Flows.Count, CheckFlow);
        ForEach(_system.Limits.Count, CheckLimit);
        ForEach(Steps, CheckZonesAndMixes);
        double objective =
            _outsideBandM + (_request.FlowWeight * _flowChangeM3h) + ((_system.Tariff?.Weight ?? 0) * _energyCost);
        if (!IsWithin(_plan.Objective, objective, objective, 1e-5 + (1e-4 * objective)))
        {
            _breaches.Add($"the objective is {objective}, not {_plan.Objective}");
        }

        return new PlanVerdict(_breaches, _outsideBandM, _flowChangeM3h, _energyKwh, _energyCost, objective);
    }

    private void CheckReservoir(int index)
    {
        Reservoir reservoir = _system.Reservoirs[index];
        double levelM = _request.StartLevelsM[index];
        double floorM = Math.Max(reservoir.MinLevelM, Math.Min(levelM, reservoir.MinLevelM + reservoir.MarginM));
        double ceilingM = Math.Min(reservoir.MaxLevelM, Math.Max(levelM, reservoir.MaxLevelM - reservoir.MarginM));
        LocalDateTime reached = Clock(0);
        for (int step = 0; step < Steps; step++)
        {
            levelM += Sum(step, flow =>
                (flow.ToReservoir == index ? 1 : 0) - (flow.FromReservoir == index ? 1 : 0)) * Hours / reservoir.AreaM2;
            Expect(
                IsWithin(_plan.LevelsM[index][step], levelM, levelM, LevelToleranceM),
                reservoir.Id,
                "does not balance",
                step);
            Expect(IsWithin(levelM, floorM, ceilingM, LevelToleranceM), reservoir.Id, "is outside its limits", step);
            LocalDateTime now = Clock(step + 1);
            foreach (Recovery recovery in reservoir.Recoveries)
            {
                LocalDateTime due = now.Date.PlusDays(now.TimeOfDay < recovery.At ? -1 : 0) + recovery.At;
                Expect(
                    due <= reached || levelM >= recovery.LevelM - LevelToleranceM,
                    reservoir.Id,
                    "has not recovered",
                    step);
            }

            reached = LocalDateTime.Max(reached, now);
            _outsideBandM += _request.Bands[index] is { } band
                ? Math.Abs(levelM - Math.Clamp(levelM, band.LowM, band.HighM))
                : 0;
        }
    }

    private void CheckFlow(int index)
    {
        Flow flow = _system.Flows[index];
        double[] flowsM3h = _plan.FlowsM3h[index];
        for (int step = 0; step < Steps; step++)
        {
            bool isPossible = flow.Kind == FlowKind.Pump
                ? flowsM3h[step] == 0 || IsWithin(flowsM3h[step], flow.MaxM3h, flow.MaxM3h, FlowToleranceM3h)
                : IsWithin(flowsM3h[step], flow.MinM3h, flow.MaxM3h, FlowToleranceM3h);
            Expect(isPossible, flow.Id, "has a flow that it cannot carry", step);
            Expect(flow.OnlyWith is not { } first || flowsM3h[step] == 0
                || _plan.FlowsM3h[first][step] > 0, flow.Id, "runs alone", step);
            _flowChangeM3h += flow.IsKeptEven && step > 0 ? Math.Abs(flowsM3h[step] - flowsM3h[step - 1]) : 0;
            _energyKwh += flow.KwhPerM3 * flowsM3h[step] * Hours;
            _energyCost += flow.KwhPerM3 * flowsM3h[step] * Hours * PricePerKwh(step);
        }

        if (flow.Kind == FlowKind.Pump)
        {
            CheckSwitching(
                flow,
                flowsM3h,
                _request.Pumps.TryGetValue(index, out PumpState? state) ? state : new PumpState(false));
        }
    }

    private void CheckSwitching(Flow pump, double[] flowsM3h, PumpState state)
    {
        (bool isRunning, double forS, int startsToday) = state;
        var starts = new Dictionary<LocalDate, int> { [Day(0)] = startsToday };
        for (int step = 0; step < Steps; step++, forS += _request.Horizon.StepS)
        {
            if (flowsM3h[step] > 0 == isRunning)
            {
                continue;
            }

            Expect(forS >= (isRunning ? pump.MinRunS : pump.MinRestS), pump.Id, isRunning
                ? "stops too soon"
                : "starts too soon", step);
            isRunning = !isRunning;
            forS = 0;
            if (isRunning)
            {
                starts[Day(step)] = starts.GetValueOrDefault(Day(step)) + 1;
                Expect(starts[Day(step)] <= (pump.MaxStartsPerDay ?? int.MaxValue), pump.Id, "starts too often", step);
            }
        }
    }

    private void CheckLimit(int index)
    {
        DailyLimit limit = _system.Limits[index];
        double dayGone = Period.Between(Day(0) + _system.DayStart, Clock(0), PeriodUnits.Seconds).Seconds / 86400.0;
        double usedM3 = _request.UsedTodayM3.TryGetValue(index, out double knownM3) ? knownM3 : dayGone * limit.MaxM3;
        var drawnM3 = new Dictionary<LocalDate, double> { [Day(0)] = Math.Min(usedM3, limit.MaxM3) };
        for (int step = 0; step < Steps; step++)
        {
            drawnM3[Day(step)] =
                drawnM3.GetValueOrDefault(Day(step)) + limit.Flows.Sum(flow => _plan.FlowsM3h[flow][step] * Hours);
            Expect(drawnM3[Day(step)] <= limit.MaxM3 + VolumeToleranceM3, limit.Id, "is exceeded", step);
        }
    }

    private void CheckZonesAndMixes(int step)
    {
        foreach ((int index, Zone zone) in _system.Zones.Index())
        {
            double surplusM3h = Sum(step, flow => flow.ToZone == index ? 1 : 0) - _request.DemandsM3h[index][step];
            Expect(IsWithin(surplusM3h, 0, 0, FlowToleranceM3h), zone.Id, "does not get its demand", step);
        }

        foreach (FlowMix mix in _system.Mixes)
        {
            double mixedM3h = mix.Terms.Sum(term => term.Factor * _plan.FlowsM3h[term.Flow][step]);
            Expect(IsWithin(mixedM3h, mix.MinM3h, mix.MaxM3h, FlowToleranceM3h), mix.Id, "is outside its range", step);
        }
    }

    private double PricePerKwh(int step)
    {
        LocalTime time = Clock(step + 0.5).TimeOfDay;
        return _system.Tariff?.Prices.MaxBy(price => (price.From <= time, price.From))?.PerKwh ?? 0;
    }

    private double Sum(int step, Func<Flow, int> sign) =>
        _system.Flows.Select((flow, index) => sign(flow) * _plan.FlowsM3h[index][step]).Sum();

    private LocalDateTime Clock(double steps) =>
        Instant
            .FromUnixTimeSeconds(_request.Horizon.StartS + (long)(steps * _request.Horizon.StepS))
            .InZone(_system.TimeZone)
            .LocalDateTime;

    private LocalDate Day(int step) => Clock(step).Date.PlusDays(Clock(step).TimeOfDay < _system.DayStart ? -1 : 0);

    private void Expect(bool holds, string id, string otherwise, int step)
    {
        if (!holds)
        {
            _breaches.Add($"'{id}' {otherwise} in step {step + 1}");
        }
    }

    private static void ForEach(int count, Action<int> check) => Enumerable.Range(0, count).ToList().ForEach(check);
}
