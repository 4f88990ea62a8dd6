using System.Globalization;

namespace EdgePump.Benchmarks.Hydraulics;

internal sealed class EpanetBenchmark : IBenchmark
{
    private const int Repeats = 5;

    private static readonly (string Name, int Hours, double HeadUnitM)[] Cases =
        [("Net6", 96, 0.3048), ("L-Town", 168, 1), ("BWSN2", 24, 0.3048), ("Micropolis", 240, 0.3048)];

    public string Name => "epanet";

    public string Description =>
        "solve_ms in a fresh process against EPANET 2.2, turn about, on four published models.";

    public async Task RunAsync(string[] args)
    {
        using var epanet = new EpanetLibrary();
        using var ours = new FreshProcess();
        Console.WriteLine($"Median of {Repeats} runs. Head gaps are at the last hour.");
        Console.WriteLine("model      hours  EPANET ms  edgepump ms  ratio  head gap m: 99th percentile  largest");
        foreach ((string name, int hours, double headUnitM) in Cases)
        {
            string model = ReferenceData.PathOf($"networks/{name}.inp");
            List<double> theirMs = [];
            List<double> ourMs = [];
            List<double> gapsM = [];
            for (int repeat = 0; repeat < Repeats; repeat++)
            {
                ourMs.Add(await ours.SolveMsAsync("solve", model, "--at-h", $"{hours}"));
                string[][] rows = [.. File.ReadLines(ours.PathOf("head.csv")).Skip(1).Select(line => line.Split(','))];
                (double solveMs, double[] heads) =
                    epanet.Solve(model, hours * 3600L, ours.PathOf("epanet.rpt"), rows.Select(row => row[1]));
                theirMs.Add(solveMs);
                gapsM = [.. rows.Zip(heads, (row, head) =>
                    Math.Abs(double.Parse(row[2], CultureInfo.InvariantCulture) - (head * headUnitM))).Order()];
            }

            double theirs = FreshProcess.Median(theirMs);
            double own = FreshProcess.Median(ourMs);
            Console.WriteLine(
                $"{name,-10}{hours,6}{theirs,11:0.0}{own,13:0.0}{own / theirs,7:0.00}"
                + $"{gapsM[gapsM.Count * 99 / 100],29:0.0000}{gapsM[^1],9:0.0000}");
        }
    }
}
