using EdgePump.Cli.Output;
using EdgePump.Cli.Output.Charts;
using EdgePump.Common;
using EdgePump.Planning.Files;
using EdgePump.Planning.Fitting;
using EdgePump.Planning.Systems;
using ScottPlot;

namespace EdgePump.Cli.Commands.Plans;

/// <summary>A search's result as tables, JSON, CSV and a chart.</summary>
internal sealed class FitReport(WaterSystem system, FitResult result, TimeSpan searchTime)
{
    private const int Shown = 5;

    public object Document() => new
    {
        result.Best,
        Bands = result.Bands.Select((band, index) => new { system.Reservoirs[index].Id, band.LowM, band.HighM }),
        result.Finalists,
        result.EvenFlowsOnly,
        result.LaterMonths,
        Ranking = result.Ranking.Select(score => new { score.Setting, score.MeanNse, score.Plans }),
        result.DaysWithGaps,
        result.DaysWithoutPlan,
        result.PlansSolved,
        result.PlansResumed,
        SolveMs = searchTime.TotalMilliseconds,
    };

    public void WriteCsv(TextWriter writer)
    {
        var csv = new CsvWriter(
            writer, "upper_quantile", "lower_quantile", "flow_weight", "mean_nse", "high_share", "low_share",
            "outside_band_share", "mean_flow_change_m3h");
        foreach ((PlanSetting setting, _, double meanNse, _, RunningIndices plans, _) in result.Ranking)
        {
            csv.Number(setting.UpperQuantile)
                .Number(setting.LowerQuantile)
                .Number(setting.FlowWeight)
                .Number(meanNse, 4)
                .Number(plans.HighShare, 4)
                .Number(plans.LowShare, 4)
                .Number(plans.OutsideBandShare, 4)
                .Number(plans.MeanFlowChangeM3h, 2)
                .EndRow();
        }
    }

    public void Print(Terminal terminal)
    {
        terminal.Table(
            [
                "Plans", "u", "l", "w", "Days", "Mean NSE", "High (%)", "Low (%)", "Outside band (%)",
                "Flow change (m3/h)",
            ],
            [
                .. result.Ranking.Take(Shown).Select(score => Row("Search, hourly", score)),
                .. result.Finalists.Select(score => Row("In full", score)),
                .. result.LaterMonths.Select(month => Row($"Later: {month.Month}", month.Score)),
                ["Even flows only", "-", "-", "-", .. Row("", result.EvenFlowsOnly)[4..]],
                ["The record", "-", "-", "-", $"{result.Best.Days}", "-", .. Cells(result.Best.Record)],
            ]);
        terminal.Table(["Level or flow", "NSE", "PBIAS (%)"],
            result.Best.Series.Select(one => new[] { one.Name, Cell(one.Nse, 3), Cell(one.PbiasPct, 1) }));
        terminal.Line(
            $"{result.PlansSolved} plans solved and {result.PlansResumed} resumed in {searchTime.TotalSeconds:0} s. "
                + $"Days left out: {result.DaysWithGaps} with gaps, {result.DaysWithoutPlan} without a plan.");
        PlanSetting best = result.Best.Setting;
        terminal.Line($"\nUnder [plan]:\n  upper_quantile = {best.UpperQuantile}");
        terminal.Line($"  lower_quantile = {best.LowerQuantile}\n  flow_weight = {Weight(best)}");
        terminal.Line("Or state the bands that these give:");
        foreach ((int index, LevelBand band) in result.Bands.Index())
        {
            terminal.Line($"  band_m = [{band.LowM:0.00}, {band.HighM:0.00}]  # {system.Reservoirs[index].Id}");
        }
    }

    public Plot Draw()
    {
        Plot plot = ChartStyle.Create(
            "How well each setting reproduces the record",
            "Mean change of the even flows (m3/h in an hour)",
            "Mean NSE");
        foreach (var alike in result.Ranking.GroupBy(score => score.Setting.UpperQuantile).OrderBy(group => group.Key))
        {
            var points = plot.Add.ScatterPoints(
                [.. alike.Select(Change)],
                alike.Select(score => score.MeanNse).ToArray());
            points.LegendText = $"u = {alike.Key}";
            points.MarkerSize = 8;
        }

        SettingScore best = result.Ranking.First(score => score.Setting == result.Best.Setting);
        ChartStyle.Label(
            plot,
            $"Chosen: u {best.Setting.UpperQuantile}, l {best.Setting.LowerQuantile}, w {Weight(best.Setting)}",
            Change(best),
            best.MeanNse);
        if (double.IsFinite(best.Record.MeanFlowChangeM3h))
        {
            plot.Add.VerticalLine(best.Record.MeanFlowChangeM3h, 1, ChartStyle.Ink, LinePattern.Dashed).LegendText =
                "The record";
        }

        return plot;
    }

    private static double Change(SettingScore score) =>
        double.IsFinite(score.Plans.MeanFlowChangeM3h) ? score.Plans.MeanFlowChangeM3h : 0;

    private static string Weight(PlanSetting setting) => $"{setting.FlowWeight:0.###e0}";

    private static string[] Row(string label, SettingScore score) =>
        [
            label, $"{score.Setting.UpperQuantile}", $"{score.Setting.LowerQuantile}", Weight(score.Setting),
            $"{score.Days}", Cell(score.MeanNse, 3), .. Cells(score.Plans),
        ];

    private static string[] Cells(RunningIndices run) =>
        [Cell(100 * run.HighShare, 1), Cell(100 * run.LowShare, 1), Cell(100 * run.OutsideBandShare, 1),
            Cell(run.MeanFlowChangeM3h, 1)];

    private static string Cell(double value, int decimals) =>
        double.IsFinite(value)
            ? value.ToString($"F{decimals}", System.Globalization.CultureInfo.InvariantCulture)
            : "-";
}
