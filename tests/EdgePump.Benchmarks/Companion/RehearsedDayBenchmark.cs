using System.Globalization;
using EdgePump.Benchmarks.Simulation;
using EdgePump.Common;
using EdgePump.Companion.Alarms;
using EdgePump.Companion.FlowWatch;
using EdgePump.Companion.Plans;
using EdgePump.Hydraulics;
using EdgePump.Rehearsal.Design;
using EdgePump.Simulation.Demo;
using EdgePump.Simulation.Scenarios;

namespace EdgePump.Benchmarks.Companion;

/// <summary>
/// Equips a model with stations, and runs a simulated day. It serves the written site and scores the companion or, with
/// <c>serve=0</c>, runs the written scenario and scores the stations.
/// </summary>
internal sealed class RehearsedDayBenchmark : IBenchmark
{
    private const double LeakGrowthS = 3 * 3600;
    private const int LongestLeakH = 24;

    private string[] _args = [];

    public string Name => "rehearsed-day";

    public string Description =>
        "The estimate, flow watch and plans on a model. Arguments: NET.inp|district [error=%] [hours=H] [plan=1] "
        + "[leak=%] [seed=N] [weekday=0..6]. With serve=0 [elastic=1], the stations' own day.";

    private static double ProcessorS => Environment.CpuUsage.TotalTime.TotalSeconds;

    public async Task RunAsync(string[] args)
    {
        _args = args;
        DateTimeOffset now = new DateTimeOffset(2027, 1, 4, 23, 59, 0, TimeSpan.Zero).AddDays(Option("weekday", 0));
        SiteDesign design = args[0] == "district" ? DistrictAt(now) : SiteDesigner.Design(args[0], now);
        design = design.WithModelError(Option("error", 0));
        design = design with { Scenario = design.Scenario with { Seed = (int)Option("seed", 1) } };
        DirectoryInfo folder = Directory.CreateTempSubdirectory("edgepump-");
        try
        {
            if (Option("serve", 1) > 0)
            {
                await ServeAsync(design.Scenario, folder.FullName);
            }
            else
            {
                RunStations(design, folder.FullName);
            }
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static SiteDesign DistrictAt(DateTimeOffset now)
    {
        var district = new District();
        return new("district", district.Scenario(1) with { Start = SiteDesigner.StartOf(district.Network, now) });
    }

    /// <param name="approves">Whether a new plan is approved whenever none is in force.</param>
    private static async Task RunDayAsync(RehearsedSite site, double hours, bool approves)
    {
        List<double> errorsM = [];
        List<string> doubts = [];
        Dictionary<string, double> furthestOffPlan = [];
        LivePlan? plan = null;
        void Score()
        {
            errorsM.AddRange(site.EstimateErrorsM().Select(Math.Abs));
            doubts.Add(site.Estimate.Doubt ?? "none");
            foreach (PlannedLevels reservoir in plan?.EndTMs >= site.NowMs ? plan.Reservoirs : [])
            {
                double share = Math.Abs(site.ShareOffPlan(plan!, reservoir));
                furthestOffPlan[reservoir.Id] = Math.Max(share, furthestOffPlan.GetValueOrDefault(reservoir.Id));
            }
        }

        site.Run(hours: 0.25);
        while (site.Simulator.NowS < 3600 * hours)
        {
            if (approves && site.Host.Get<PlanApproval>().InForce is null)
            {
                plan = await site.ApprovePlanAsync();
            }

            site.Run(hours: 0.25, Score);
        }

        errorsM.Sort();
        Console.WriteLine(
            $"Pressure error: RMS {Math.Sqrt(errorsM.Average(error => error * error)):0.00} m, "
            + $"99 % within {errorsM[(int)(0.99 * errorsM.Count)]:0.00} m, largest {errorsM[^1]:0.00} m");
        foreach ((string doubt, int minutes) in doubts.CountBy(doubt => doubt).OrderByDescending(each => each.Value))
        {
            Console.WriteLine($"Doubt about the estimate for {minutes} min: {doubt}");
        }

        foreach ((string id, double share) in furthestOffPlan)
        {
            long horizonH = (plan!.EndTMs - plan.StartTMs) / TimeSpan.MillisecondsPerHour;
            Console.WriteLine($"The level of {id} was at most {share:P0} of its range off plans of {horizonH} h");
        }

        Console.WriteLine($"{site.Raised.Count} alarms");
        foreach (Alarm alarm in site.Raised)
        {
            double atH = (alarm.TMs - site.Simulator.Scenario.Start.ToUnixTimeMilliseconds()) / 3.6e6;
            Console.WriteLine($"  {atH:0.0} h  {alarm.Key}  {alarm.Message}");
        }
    }

    /// <summary>Grows a leak in every zone, to a share of its mean inflow, and waits up to a day for alarms.</summary>
    private static void RunLeak(RehearsedSite site, double leakPct)
    {
        long startTMs = site.NowMs;
        long? FirstAlarmOf(ZoneStatus zone) =>
            zone.Alarms.Where(alarm => alarm.TMs > startTMs).Min(alarm => (long?)alarm.TMs);

        FlowMonitorService monitor = site.Host.Get<FlowMonitorService>();
        IReadOnlyList<FlowZone> zones = site.Host.Get<IReadOnlyList<FlowZone>>();
        double[] leaksM3h =
            [.. zones.Select(zone => leakPct / 100 * zone.Imported!.Values.Where(double.IsFinite).Average())];
        foreach ((FlowZone zone, double leakM3h) in zones.Zip(leaksM3h))
        {
            IEnumerable<string?> nodes = zone.Listeners.Select(id => site.Simulator[id].Pipework.Spec.Binding.EndNode);
            if (nodes.FirstOrDefault(node => node is not null) is { } node)
            {
                site.Simulator.Loads.Draws.Add(new Draw(leakM3h, new Onset(site.Simulator.NowS, LeakGrowthS), node));
            }
        }

        for (int hour = 0; hour < LongestLeakH && monitor.Zones.Any(zone => FirstAlarmOf(zone) is null); hour++)
        {
            site.Run(hours: 1);
        }

        foreach ((ZoneStatus zone, double leakM3h) in monitor.Zones.Zip(leaksM3h))
        {
            string found = FirstAlarmOf(zone) is { } raisedTMs
                ? $"raised after {(raisedTMs - startTMs) / 3.6e6:0.0} h"
                : "not raised";
            Console.WriteLine($"Leak of {leakM3h:0.0} m3/h in {zone.Id}: {found}");
        }
    }

    private double Option(string name, double fallback) =>
        _args.FirstOrDefault(each => each.StartsWith(name + "=", StringComparison.Ordinal)) is { } given
            ? double.Parse(given[(name.Length + 1)..], CultureInfo.InvariantCulture)
            : fallback;

    private async Task ServeAsync(Scenario design, string folder)
    {
        design = design
            .WithSetting("sample.period_s", 0.8)
            .WithSetting("clock.period_s", 30)
            .WithSetting("edge.enabled", false);
        design = design with { Plant = PlantKind.Steady, StepS = 0.8 };
        await using RehearsedSite site = await RehearsedSite.StartAsync(design, folder);
        site.Notes.ToList().ForEach(Console.WriteLine);
        await RunDayAsync(site, Option("hours", 24), Option("plan", 0) > 0);
        if (Option("leak", 0) is > 0 and var leakPct)
        {
            RunLeak(site, leakPct);
        }
    }

    private void RunStations(SiteDesign design, string folder)
    {
        double designedS = ProcessorS;
        Scenario scenario = Option("elastic", 0) > 0 ? design.Scenario : RehearsedDay.WrittenScenario(design, folder);
        var day = new RehearsedDay(scenario with { DurationS = 3600 * Option("hours", 24) });
        Console.WriteLine(
            $"{design.Name}: {design.Duties.Count} of {scenario.Stations.Count} stations control, "
            + $"{day.Alarms.Count()} alarms, worst mean error {day.WorstMeanErrorM:0.000} m, "
            + $"tanks {day.TankMarginM:0.00} m inside their limits. "
            + $"Processor time: {designedS:0.0} s to design, {ProcessorS - designedS:0} s to run.");
        IEnumerable<string> unsteady = design.Gains.Values.Select(result => result.Objection).OfType<string>();
        foreach (string line in unsteady.Concat(day.Alarms).Concat(day.Simulator.Plant.Warnings))
        {
            Console.WriteLine($"  {line}");
        }
    }
}
