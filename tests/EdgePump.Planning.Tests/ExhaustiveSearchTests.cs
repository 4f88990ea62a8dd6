using EdgePump.Planning.Systems;
using NodaTime;

namespace EdgePump.Planning.Tests;

/// <summary>
/// Random small systems, in which the pumps decide every flow, against the checker's verdict on every possible
/// schedule.
/// </summary>
public class ExhaustiveSearchTests
{
    private const int Steps = 5;
    private const int Seeds = 40;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_planner_finds_the_best_of_all_schedules_or_agrees_that_there_is_none(bool pumpsFeedTheZone)
    {
        int possible = 0;
        for (int seed = 0; seed < Seeds; seed++)
        {
            PlanRequest request = RandomRequest(new Random(seed), pumpsFeedTheZone);
            double? best = Enumerable.Range(0, 1 << (2 * Steps)).Min(schedule => Objective(request, schedule));

            Plan plan = Planner.TrySolve(request, Samples.Exact);

            bool agrees = best is null ? plan is null : Math.Abs(best.Value - (plan?.Objective ?? -1)) < 1e-6;
            Assert.True(agrees, $"Seed {seed}: {plan?.Objective} for {best}.");
            Assert.True(plan is null || plan.Gap < 1e-4, $"Seed {seed} left a gap of {plan?.Gap}.");
            possible += best is null ? 0 : 1;
        }

        Assert.InRange(possible, Seeds / 3, Seeds - 1);
    }

    private static double? Objective(PlanRequest request, int schedule)
    {
        double[] Pumped(int pump) =>
            [.. Enumerable.Range(0, Steps)
                .Select(step => (schedule >> ((pump * Steps) + step) & 1) * request.System.Flows[pump].MaxM3h)];
        double[] first = Pumped(0);
        double[] second = Pumped(1);
        double[] main = [.. request.DemandsM3h[0].Select((demand, step) =>
            demand - (request.System.Flows[0].ToZone is null ? 0 : first[step] + second[step]))];
        PlanVerdict verdict = PlanChecker.Check(
            Samples.WithFlows(request, first, second, main, [.. main.Select(_ => request.System.Flows[3].MaxM3h)]));
        return verdict.Breaches.All(breach => breach.StartsWith("the objective", StringComparison.Ordinal))
            ? verdict.Objective
            : null;
    }

    private static PlanRequest RandomRequest(Random random, bool pumpsFeedTheZone)
    {
        Flow Pump(string id, int? onlyWith) => new(id, FlowKind.Pump, 0, random.Next(30, 90))
        {
            ToReservoir = pumpsFeedTheZone ? null : 0,
            ToZone = pumpsFeedTheZone ? 0 : null,
            OnlyWith = onlyWith,
            IsKeptEven = random.Next(4) == 0,
            KwhPerM3 = random.NextDouble(),
            MinRunS = 3000 * random.Next(4),
            MinRestS = 3600 * random.Next(3),
            MaxStartsPerDay = random.Next(2) == 0 ? null : random.Next(1, 3),
        };
        var recovery = new Recovery(new LocalTime(random.Next(3), 30), 2 + random.NextDouble());
        var system = new WaterSystem(
            [new Reservoir("tank", 100, 1, 5) { MarginM = random.Next(2) * 0.5, Recoveries = [recovery] }],
            [new Zone("town")],
            [
                Pump("first", null),
                Pump("second", random.Next(2) == 0 ? 0 : null),
                new Flow("main", FlowKind.Main, 0, 250)
                {
                    FromReservoir = 0,
                    ToZone = 0,
                    IsKeptEven = true,
                    KwhPerM3 = 0.2,
                },
                new Flow("bulk", FlowKind.Supply, 80, 80) { ToReservoir = 0 },
            ])
        {
            Limits = [new DailyLimit("licence", [0, 1], random.Next(100, 400))],
            Mixes = random.Next(3) == 0 ? [new FlowMix("mix", [new MixTerm(2, 1), new MixTerm(1, -0.5)], 10, 190)] : [],
            Tariff =
                random.Next(2) == 0
                    ? null
                    : new Tariff([new Price(new LocalTime(1, 0), 0.1), new Price(new LocalTime(23, 0), 0.3)], 0.01),
        };

        // From 22:00, so that a new day begins within the plan.
        double[] demandsM3h = [.. Enumerable.Range(0, Steps).Select(_ => (double)random.Next(40, 220))];
        return new PlanRequest(
            system,
            new Horizon(22 * 3600, 3600, Steps),
            [2.5 + random.NextDouble()],
            [demandsM3h],
            [new LevelBand(2.7, 3.3)],
            Math.Pow(10, -random.Next(2, 6)))
        {
            Pumps = new Dictionary<int, PumpState>
            {
                [0] = new(random.Next(2) == 0, 1800 * random.Next(5), random.Next(2)),
            },
            UsedTodayM3 = random.Next(3) == 0 ? [] : new Dictionary<int, double> { [0] = random.Next(100) },
        };
    }
}
