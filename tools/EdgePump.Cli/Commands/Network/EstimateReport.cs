using EdgePump.Cli.Output;
using EdgePump.Estimation.Demands;
using EdgePump.Estimation.Readings;
using EdgePump.Hydraulics;
using static EdgePump.Cli.Commands.Network.NetworkInput;

namespace EdgePump.Cli.Commands.Network;

internal static class EstimateReport
{
    private const int Advised = 3, MostNamed = 8;

    public static void Print(Terminal terminal, bool asJson, FilterRun run, string[] files)
    {
        PipeNetwork network = run.Filter.Network;
        SensorRow[] sensors = [.. run.Records.Select(record => SensorRow.Of(record, network))];
        string[] warnings =
        [
            .. sensors.Where(sensor => sensor.Wild > sensor.Readings / 5).Select(sensor =>
                $"{sensor.Wild} of {sensor.Readings} readings of the {sensor.Kind} at {sensor.Id} were wild. "
                + "Check the sensor, its unit and the model there."),
        ];
        Warn(terminal, warnings);
        AdviceRow[] Best(Quantity quantity) =>
            [
                .. run
                    .Advice.Best(quantity, Advised)
                    .Select(gain => new AdviceRow(
                        gain.Sensor.IdIn(network), Math.Round(gain.HeadGainPct, 1), Math.Round(gain.DemandGainPct, 1))),
            ];
        if (asJson)
        {
            terminal.Json(new
            {
                Steps = run.StepCount,
                Zones = run.Filter.ZoneCount,
                SolveMs = Math.Round(run.SolveMs, 3),
                Sensors = sensors,
                Confused = run.Advice.IndistinguishableGroups(),
                Unseen = run.Advice.Unobservable,
                NextMeters = Best(Quantity.Flow),
                NextGauges = Best(Quantity.Head),
                Files = files,
                Warnings = network.ReadWarnings.Concat(warnings),
            });
            return;
        }

        terminal.Line(
            $"{run.StepCount} steps with {run.Filter.ZoneCount} zones of demand, in {Text(run.SolveMs, "0")} ms.");
        terminal.Table(
            ["Sensor", "Readings", "Wild", "Prediction error (RMS, later half)"],
            sensors.Select(sensor =>
                new[] { $"{sensor.Kind} {sensor.Id}", $"{sensor.Readings}", $"{sensor.Wild}", sensor.ErrorText() }));
        PrintBlindSpots(terminal, run.Advice);
        terminal.Table(
            ["One more sensor", "Head variance falls (%)", "Demand variance falls (%)"],
            [.. Best(Quantity.Flow).Select(row => row.Cells("meter in")), .. Best(Quantity.Head)
                .Select(row => row.Cells("gauge at"))]);
        terminal.Line($"Written: {string.Join(", ", files)}");
    }

    private static void PrintBlindSpots(Terminal terminal, SensorAdvice advice)
    {
        foreach (IReadOnlyList<string> group in advice.IndistinguishableGroups())
        {
            terminal.Line($"The sensors cannot tell apart: {Named(group)}.");
        }

        if (advice.Unobservable is { Count: > 0 } unseen)
        {
            terminal.Line($"No sensor responds to: {Named(unseen)}.");
        }
    }

    private static string Named(IReadOnlyList<string> names) =>
        string.Join(", ", names.Take(MostNamed))
        + (names.Count > MostNamed ? $" and {names.Count - MostNamed} more" : "");

    private sealed record SensorRow(
        string Kind,
        string Id,
        int Readings,
        int Wild,
        double? RmsErrorM,
        double? RmsErrorM3h)
    {
        public static SensorRow Of(SensorRecord record, PipeNetwork network) =>
            record.Sensor.Quantity == Quantity.Head
                ? new(
                    "head", record.Sensor.IdIn(network), record.Readings, record.Outliers,
                    Math.Round(record.RmsError, 4), null)
                : new(
                    "flow", record.Sensor.IdIn(network), record.Readings, record.Outliers, null,
                    Math.Round(3600 * record.RmsError, 4));

        public string ErrorText() => RmsErrorM is >= 0 and double errorM ? $"{Text(errorM)} m"
            : RmsErrorM3h is >= 0 and double errorM3h ? $"{Text(errorM3h)} m3/h"
            : "-";
    }

    private sealed record AdviceRow(string Id, double HeadGainPct, double DemandGainPct)
    {
        public string[] Cells(string what) => [$"{what} {Id}", Text(HeadGainPct, "0"), Text(DemandGainPct, "0")];
    }
}
