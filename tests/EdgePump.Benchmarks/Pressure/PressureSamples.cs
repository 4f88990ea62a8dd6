using EdgePump.Common;
using EdgePump.Estimation.Pressure;
using MathNet.Numerics.Distributions;

namespace EdgePump.Benchmarks.Pressure;

internal sealed class PressureSamples : IBenchmark
{
    public string Name => "pressure-samples";

    public string Description => "Writes the simulated logs in tools/samples/pressure again.";

    public Task RunAsync(string[] args)
    {
        var zone = new SimulatedZone(seed: 0);
        Console.WriteLine("Valve readings: " + string.Join(", ", new[] { 40.0, 32, 26, 21 }
            .Select(opening => $"{{ opening_pct = {opening}, loss_m = {zone.ValveLossM(opening):0.00} }}")));
        NightFile file = NightFile.Read($"{SimulatedZone.Folder}/night.toml") with { ChangedS = null };
        var start = new DateTimeOffset(2026, 4, 1, 0, 0, 0, TimeSpan.FromHours(2));
        ReportRow[] before = [.. zone.Run(start, SimulatedZone.DaysBefore)];
        ReportRow[] after =
        [
            .. zone.Run(
                start.AddDays(SimulatedZone.DaysBefore), 21, new NightStudy(file, before).Schedule!.OpeningsPct),
        ];
        OutputFile.WriteText(file.ReportsPath, writer => WriteReports(writer, file, [.. before, .. after]));
        OutputFile.WriteText($"{SimulatedZone.Folder}/station-log.csv", writer => WriteLog(writer, start));
        return Task.CompletedTask;
    }

    private static void WriteReports(TextWriter writer, NightFile file, ReportRow[] rows)
    {
        var csv = new CsvWriter(
            writer, "time", "west flow (m3/h)", "west level (m)", "east flow (m3/h)", "east level (m)", "school (m)",
            "market (m)");
        foreach (ReportRow row in rows)
        {
            csv.Text($"{row.Time:yyyy-MM-dd HH:mm}");
            Array.ForEach([0, 1], source =>
                csv.Number(row.FlowsM3h[source], 0).Number(row.HeadsM[source] - file.Sources[source].ElevationM, 2));
            csv.Number(row.PressuresM[0], 1).Number(row.PressuresM[1], 1).EndRow();
        }
    }

    // Two days of the main in Yokokawa's chapter 2, at a fixed discharge pressure.
    private static void WriteLog(TextWriter writer, DateTimeOffset start)
    {
        var random = new Random(1);
        var csv = new CsvWriter(writer, "time", "discharge (m)", "flow (m3/h)", "end (m)");
        for (int row = 0; row < 288; row++)
        {
            double ratio = double.Lerp(
                SavingsInputs.TownDay[row / 6 % 24], SavingsInputs.TownDay[((row / 6) + 1) % 24], row % 6 / 6.0);
            double flowM3h = 1020 * ratio * Normal.Sample(random, 1, 0.03);
            double dischargeM = Normal.Sample(random, 39, 0.3);
            double endM = dischargeM - (432 * Math.Pow(flowM3h / 3600, 3.03)) + 2 + Normal.Sample(random, 0, 0.15);
            csv.Text($"{start.AddMinutes(10 * row):yyyy-MM-dd HH:mm}")
                .Number(dischargeM, 2)
                .Number(flowM3h, 0)
                .Number(endM, 2)
                .EndRow();
        }
    }
}
