namespace EdgePump.Benchmarks.Hydraulics;

internal sealed class TransientBenchmark : IBenchmark
{
    public string Name => "transient";

    public string Description => "solve_ms of 13 s of a burst on Tnet3 at a 0.012 s step, in a fresh process.";

    public async Task RunAsync(string[] args)
    {
        using var ours = new FreshProcess();
        string[] burst = ("--burst JUNCTION-28 --coefficient 0.007 --start-s 1 --opening-s 0.2 "
            + "--duration-s 13 --wave-speed 958 --step-s 0.012").Split(' ');
        List<double> timesMs = [];
        for (int repeat = 0; repeat < 7; repeat++)
        {
            timesMs.Add(await ours.SolveMsAsync(["transient", ReferenceData.PathOf("networks/Tnet3.inp"), .. burst]));
        }

        Console.WriteLine(
            $"Median of {timesMs.Count}: "
                + $"{FreshProcess.Median(timesMs):0.0} ms (from {timesMs.Min():0.0} to {timesMs.Max():0.0})");
    }
}
