using EdgePump.Estimation.Pressure;

namespace EdgePump.Benchmarks.Pressure;

internal sealed class NightBenchmark : IBenchmark
{
    private const int Seeds = 10;

    public string Name => "pressure-night";

    public string Description => "The night study's error in the surplus, on ten simulated seasons of daily reports.";

    public Task RunAsync(string[] args)
    {
        NightFile file = NightFile.Read($"{SimulatedZone.Folder}/night.toml") with { ChangedS = null };
        Report("elevations given", file);
        Report(
            "elevations fitted",
            file with
            {
                Loggers = [.. file.Loggers.Select(logger => logger with { ElevationM = null })],
            });
        return Task.CompletedTask;
    }

    private static void Report(string label, NightFile file)
    {
        List<(double TrueM, double ErrorM)> results = [];
        for (int seed = 1; seed <= Seeds; seed++)
        {
            var zone = new SimulatedZone(seed);
            var study = new NightStudy(file, [.. zone.Run(DateTimeOffset.UnixEpoch, SimulatedZone.DaysBefore)]);
            foreach ((int index, LoggerResult logger) in study.Loggers.Index())
            {
                double TrueM(int hour) =>
                    zone.Truth.Where(row => row.Hour == hour).Average(row => row.PressuresM[index]);
                double surplusM = study.NightHours.Max(TrueM) - TrueM(study.PeakHour);
                results.Add((surplusM, Math.Abs(logger.SurplusM - surplusM)));
            }
        }

        Console.WriteLine(
            $"{label}: surplus {results.Min(one => one.TrueM):0.0} to {results.Max(one => one.TrueM):0.0} m; "
                + $"error {results.Average(one => one.ErrorM):0.00} m on average, "
                + $"{results.Max(one => one.ErrorM):0.00} m at worst");
    }
}
