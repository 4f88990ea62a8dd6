using System.Globalization;
using EdgePump.Bursts;
using EdgePump.Hydraulics;

namespace EdgePump.Benchmarks.Bursts;

/// <summary>Locates the bursts that another simulator, TSNet, recorded.</summary>
internal sealed class TsnetBenchmark : IBenchmark
{
    public string Name => "burst-tsnet";

    public string Description => "Location error on the TSNet recordings, by arrivals and by waveforms.";

    public Task RunAsync(string[] args)
    {
        foreach (bool matchesWaveforms in (bool[])[false, true])
        {
            List<(string Node, LocationTrial Trial)> results =
            [
                .. TsnetRecordings.Locate(ReferenceData.PathOf, matchesWaveforms),
            ];
            Console.WriteLine(matchesWaveforms ? "By waveforms" : "By arrivals");
            results.ForEach(each => Console.WriteLine(
                $"  {each.Node,-14} events {each.Trial.Bursts}  miss {each.Trial.MissM,4:0} m  held "
                + $"{each.Trial.IsInCredibleSet,-5}  set {each.Trial.NetworkShare:P1}"));
            Console.WriteLine(
                $"  median miss {LocationTrial.Quantile(results.Select(each => each.Trial.MissM), 0.5):0.0} m, "
                    + $"median set {LocationTrial.Quantile(results.Select(each => each.Trial.NetworkShare), 0.5):P1}");
        }

        return Task.CompletedTask;
    }
}

/// <summary>Locates simulated bursts on L-Town, and counts how often the 90 % set holds the true pipe.</summary>
internal sealed class LTownBenchmark : IBenchmark
{
    private const int UsualSensors = 8;
    private const int BurstsInSweeps = 50;
    private const double UsualPeriodS = 0.05;

    private static readonly int[] SensorCounts = [4, 6, 12];
    private static readonly double[] PeriodsS = [0.02, 0.2, 0.4, 0.85];

    public string Name => "burst-ltown";

    public string Description =>
        "[BURSTS] Error and coverage of 200 simulated bursts on L-Town, by sampling period and sensors.";

    public Task RunAsync(string[] args)
    {
        PipeNetwork network = InpFile.Read(ReferenceData.PathOf("networks/L-Town.inp"));
        List<string> nodes = LocationStudy.PlanNodes(network, SensorCounts.Max());
        var study = new LocationStudy(
            network, nodes, args is [var count] ? int.Parse(count, CultureInfo.InvariantCulture) : 200);
        Console.WriteLine($"Sensors, as planned: {string.Join(' ', nodes)}");
        Console.WriteLine(
            "sensors period_s method    located twice  held_of_all held_of_located median_m 90_pct_m "
                + "median_set flow_10_to_90_pct");
        IEnumerable<(int, double)> cases = PeriodsS.Prepend(UsualPeriodS).Select(periodS => (UsualSensors, periodS))
            .Concat(SensorCounts.Select(sensors => (sensors, UsualPeriodS)));
        foreach ((int sensors, double periodS) in cases)
        {
            int bursts = (sensors, periodS) is (UsualSensors, UsualPeriodS) ? study.Bursts.Count : BurstsInSweeps;
            string label = $"{sensors,7} {periodS,8}";
            Print($"{label} arrivals ", study, study.Run(sensors, periodS, matchesWaveforms: false, bursts));
            Print($"{label} waveforms", study, study.Run(sensors, periodS, matchesWaveforms: true, bursts));
        }

        return Task.CompletedTask;
    }

    private static void Print(string label, LocationStudy study, List<LocationTrial> trials)
    {
        List<LocationTrial> located = trials.FindAll(trial => trial.Fix is not null);
        double held = located.Count(trial => trial.IsInCredibleSet);
        double MissM(double share) => LocationTrial.Quantile(located.Select(trial => trial.MissM), share);
        double FlowRatio(double share) => LocationTrial.Quantile(
            trials.Zip(study.Bursts, (trial, burst) => trial.Fix?.FlowM3h / burst.FlowM3h ?? double.NaN)
                .Where(double.IsFinite), share);
        Console.WriteLine(
            $"{label} {located.Count,3}/{trials.Count,-3} {trials.Count(trial => trial.Bursts > 1),5} "
                + $"{held / trials.Count,12:P1} {held / located.Count,15:P1} "
                + $"{MissM(0.5),8:0} {MissM(0.9),8:0} "
                + $"{LocationTrial.Quantile(located.Select(trial => trial.NetworkShare), 0.5),10:P2} "
                + $"{FlowRatio(0.1):0.00} to {FlowRatio(0.9):0.00}");
    }
}

/// <summary>Counts the false bursts in a simulated day of ordinary disturbances.</summary>
internal sealed class QuietDayBenchmark : IBenchmark
{
    public string Name => "burst-day";

    public string Description =>
        "[SECONDS] False alarms in a simulated day of staging, noise, a filling tank and a broken wire.";

    public Task RunAsync(string[] args)
    {
        double dayS = args is [var seconds] ? double.Parse(seconds, CultureInfo.InvariantCulture) : 86_400;
        SimulatedDay day = SimulatedDay.Run(dayS, seed: 1);
        Console.WriteLine(
            $"Stations reported: {string.Join(", ", day.Reports.Select(kind => $"{kind.Count()} {kind.Key}"))}");
        foreach (PressureEvent found in day.DuringDay.Concat(day.AfterBurst))
        {
            Console.WriteLine(
                $"  {found.TimeS % 86_400,7:0} s  {found.Id}.{found.Revision} {found.Kind}, "
                + $"{found.Arrivals.Count} sensors, "
                + $"{found.Arrivals.Max(arrival => arrival.DropM):0.0} m: {found.Explanation}");
        }

        int Bursts(IEnumerable<PressureEvent> events) =>
            events.Where(each => each.Kind == PressureEventKind.Burst).DistinctBy(each => each.Id).Count();
        Console.WriteLine(
            $"Bursts raised during the day: {Bursts(day.DuringDay)}; for the real one after it: "
                + $"{Bursts(day.AfterBurst)}");
        return Task.CompletedTask;
    }
}
